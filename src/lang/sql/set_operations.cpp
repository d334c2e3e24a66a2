#include <fmt/core.h>

#include <array>

#include "base/unicode.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

// With a last column that counts the copies of each row, so that set operations act on bags.
algebra::Relation with_copy_numbers(const algebra::Relation& rows, const algebra::Construct& construct) {
  algebra::Select select{.construct = construct};
  select.outputs = select.add(rows).columns();
  select.outputs.push_back(algebra::call(
      {.name = "row_number", .partition = select.outputs.size(), .frame = algebra::Frame()}, select.outputs));
  return algebra::relation(std::move(select));
}

}  // namespace

void unify_columns(Rows& left, Rows& right, const std::string& operation, const base::Span& span) {
  if (left.fields.size() != right.fields.size()) {
    span.fail(fmt::format("the two sides of {} have {} and {} columns", operation, left.fields.size(),
                          right.fields.size()),
              "give each the same number");
  }
  std::array<algebra::Select, 2> converted;
  const std::array ranges{converted[0].add(left.relation), converted[1].add(right.relation)};
  for (std::size_t i = 0; i < left.fields.size(); ++i) {
    std::array pair{left.fields[i].value, right.fields[i].value};
    for (std::size_t side = 0; side < 2; ++side) {
      if (!pair.at(side).untyped) pair.at(side).expr = ranges.at(side)[i];
    }
    left.fields[i].value = right.fields[i].value = {nullptr, unify(pair, operation, span)};
    for (std::size_t side = 0; side < 2; ++side) converted.at(side).outputs.push_back(pair.at(side).expr);
  }
  left.relation = algebra::relation(std::move(converted[0]));
  right.relation = algebra::relation(std::move(converted[1]));
}

Rows Translator::set_operation(const SelectNode& node, const Level* outer) {
  const bool is_union = node.op == PG_QUERY__SET_OPERATION__SETOP_UNION;
  const bool is_except = node.op == PG_QUERY__SET_OPERATION__SETOP_EXCEPT;
  const std::string name = std::array{"UNION", "INTERSECT", "EXCEPT"}.at(
      static_cast<std::size_t>(node.op - PG_QUERY__SET_OPERATION__SETOP_UNION));
  const base::Span span = statement_->keyword(
      base::fold_case(name), node.rarg->n_target_list > 0 ? node.rarg->target_list[0] : nullptr);
  Rows left = rows(*node.larg, outer);
  Rows right = rows(*node.rarg, outer);
  unify_columns(left, right, name, span);
  if (is_union) {
    const algebra::Relation both = algebra::union_all({left.relation, right.relation});
    left.with_aggregates.merge(right.with_aggregates);
    return {node.all != 0 ? both : algebra::distinct(both), left.fields, left.with_aggregates};
  }
  if (node.all != 0) {
    counts_rows_ = true;
    for (Rows* side : {&left, &right})
      side->relation = with_copy_numbers(side->relation, {name + " ALL", span});
  }
  algebra::Select kept{.distinct = node.all == 0};
  const algebra::Range mine = kept.add(left.relation);
  const algebra::Range theirs(right.relation);
  const algebra::Expr found = algebra::exists(algebra::relation(
      algebra::Select{.from = {theirs}, .where = algebra::same(theirs.columns(), mine.columns())}));
  kept.where = {is_except ? algebra::call(algebra::Op::Not, {found}) : found};
  kept.outputs = mine.columns(left.fields.size());
  return {algebra::relation(std::move(kept)), left.fields};
}

}  // namespace credence::lang::sql
