#include "algebra/preparation.h"

#include <algorithm>
#include <limits>
#include <ranges>
#include <utility>

#include "algebra/calls.h"
#include "algebra/transform.h"

namespace credence::algebra {

namespace {

Select numbered_and_cut(const Select& limited) {
  Call place(call({.name = "row_number", .frame = Frame(), .tie_breakers = 0}, {}));
  place.order.assign(limited.order_by.begin(),
                     limited.order_by.end() - static_cast<std::ptrdiff_t>(limited.tie_breakers));
  Select cut;
  const Range row = cut.add(relation(Select{.from = limited.from,
                                            .outputs = concat(limited.outputs, Exprs{place.expr()}),
                                            .construct = limited.construct}));
  cut.outputs = row.columns(limited.outputs.size());
  const Expr number = row[limited.outputs.size()];
  if (limited.offset > 0) cut.where.push_back(call(Op::Greater, {number, integer(limited.offset)}));
  if (limited.limit && *limited.limit < std::numeric_limits<std::int64_t>::max() - limited.offset)
    cut.where.push_back(call(Op::LessEqual, {number, integer(limited.offset + *limited.limit)}));
  return cut;
}

std::vector<Relation> with_open_ties(std::vector<Relation> roots) {
  const auto open = [](const Relation& /*old*/, RelationNode node) -> Relation {
    auto* select = std::get_if<Select>(&node.form);
    if (select == nullptr || !select->construct) return std::make_shared<RelationNode>(std::move(node));
    if (select->limit || select->offset > 0) return relation(numbered_and_cut(*select));
    for (Expr& output : select->outputs) {
      if (!is_window(output)) continue;
      Call window(output);
      if (!window.function.tie_breakers) continue;
      window.order.resize(window.order.size() - std::exchange(*window.function.tie_breakers, 0));
      output = window.expr();
    }
    return relation(std::move(*select));
  };
  std::map<Relation, Relation> done;
  for (Relation& root : roots) root = rebuild(root, done, open);
  return roots;
}

}  // namespace

Prepared prepared(Query query, bool prunes) {
  std::vector<Relation*> places{&query.body};
  if (query.grouping) {
    Select listed = std::get<Select>(query.body->form);
    for (RangeColumn& range : query.grouping->ranges) {
      listed.outputs[range.column] = integer(0);
      places.push_back(&range.values);
      if (range.divisions_by_zero) places.push_back(&range.divisions_by_zero);
    }
    query.body = relation(std::move(listed));
  }
  std::vector<Relation> roots;
  for (const Relation* place : places) roots.push_back(*place);
  roots = with_open_ties(std::move(roots));
  Reads reads = demand_of(roots, prunes);
  for (std::size_t i = 0; i < roots.size(); ++i) *places[i] = roots[i];
  return {std::move(query), std::move(reads)};
}

bool needs_exact_forms(const RangeColumn& range) {
  return range.kind == RangeColumn::Kind::Expression && contains(exists(range.values), [](const Expr& part) {
           const auto* function = std::get_if<Function>(&part->payload);
           return function != nullptr && (function->frame || function->name == "median" ||
                                          function->name.starts_with("percentile_"));
         });
}

}  // namespace credence::algebra
