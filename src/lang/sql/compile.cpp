// The outermost SELECT, whose aggregates become ranges and whose ORDER BY and LIMIT apply to the answers.

#include "lang/sql/compile.h"

#include <algorithm>
#include <utility>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "lang/sql/aggregates.h"
#include "lang/sql/quoting.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

algebra::RangeColumn::Kind kind_of(const algebra::Expr& output, const Stage& stage) {
  const auto* ref = std::get_if<algebra::ColumnRef>(&output->payload);
  return ref == nullptr ? algebra::RangeColumn::Kind::Expression
                        : range_kind(algebra::Call(stage.results[ref->index]).function.name);
}

// Whether the division is by a constant other than zero, or is an average, whose sum is null if its count is
// zero.
bool never_fails(const algebra::Expr& division, const Stage& stage) {
  const auto aggregate_in = [&](algebra::Expr operand) -> std::optional<algebra::Call> {
    while (operand->op == algebra::Op::Cast || operand->op == algebra::Op::Widen) operand = operand->args[0];
    const auto* ref = std::get_if<algebra::ColumnRef>(&operand->payload);
    if (ref == nullptr || ref->range != stage.out.id ||
        stage.results[ref->index]->op != algebra::Op::Function)
      return std::nullopt;
    return algebra::Call(stage.results[ref->index]);
  };
  std::optional<algebra::Call> dividend = aggregate_in(division->args[0]);
  const std::optional<algebra::Call> divisor = aggregate_in(division->args[1]);
  if (!dividend || !divisor)
    return std::get<algebra::Function>(division->payload).name.ends_with("_by_constant");
  return std::exchange(dividend->function.name, "count") == "sum" &&
         algebra::alike(dividend->expr(), divisor->expr());
}

// `ends` gives, for each column of the block, its expression or the two ends of its range.
void set_outputs(const Block& block, const std::vector<algebra::Exprs>& ends, algebra::Query& query) {
  for (std::size_t i = 0; i < block.fields.size(); ++i) {
    const std::string& name = block.fields[i].name;
    query.outputs.push_back(ends[i].front());
    query.names.push_back(block.aggregated[i] ? name + "_min" : name);
    if (!block.aggregated[i]) continue;
    query.ranges.push_back(query.outputs.size() - 1);
    query.outputs.push_back(ends[i].back());
    query.names.push_back(name + "_max");
  }
  for (std::size_t i = 0; i < block.order.size(); ++i) {
    const auto& [column, direction] = block.order[i];
    algebra::Exprs values = ends[column];
    if (const auto end = block.range_ends.find(i); end != block.range_ends.end()) {
      values = {end->second ? values.back() : values.front()};
    }
    for (const algebra::Expr& value : values) query.order.push_back({value, direction});
    query.earliest.push_back({direction.descending ? values.back() : values.front(), direction});
    query.latest.push_back(direction.descending ? values.front() : values.back());
  }
}

void compile_ranges(const Block& block, const algebra::Grouping& grouping, algebra::Query& query) {
  query.body = algebra::relation(block.select);
  query.grouping = grouping;
  std::vector<algebra::Exprs> ends;
  for (const algebra::Expr& column : query.answer.columns(block.aggregated.size())) ends.push_back({column});
  std::size_t next = block.select.outputs.size();
  for (const algebra::RangeColumn& range : grouping.ranges)
    ends[range.column] = query.answer.slice(std::exchange(next, next + 2), 2);
  query.has_hidden_order = std::find(block.aggregated.begin() + std::ssize(block.fields),
                                     block.aggregated.end(), false) != block.aggregated.end();
  set_outputs(block, ends, query);
}

// The sort key as a function of the answer, or null if it depends on more.
algebra::Expr in_terms_of_answer(const algebra::Expr& key, const Block& block, const algebra::Range& answer) {
  const algebra::Expr rewritten =
      algebra::Rewriter{.on_expr = [&](const algebra::Expr& part) -> algebra::Expr {
        for (std::size_t i = 0; i < block.fields.size(); ++i) {
          if (part->op != algebra::Op::Constant && algebra::alike(part, block.select.outputs[i]))
            return answer[i];
        }
        return nullptr;
      }}(key);
  const bool needs_more =
      algebra::has_subquery(rewritten) || algebra::contains(rewritten, [&](const algebra::Expr& part) {
        const auto* ref = std::get_if<algebra::ColumnRef>(&part->payload);
        return ref != nullptr && ref->range != answer.id;
      });
  return needs_more ? nullptr : rewritten;
}

void compile_rows(const Block& block, algebra::Query& query) {
  algebra::Exprs columns = query.answer.columns(block.fields.size());
  for (const algebra::Expr& key : std::span(block.select.outputs).subspan(columns.size())) {
    columns.push_back(in_terms_of_answer(key, block, query.answer));
  }
  algebra::Select select = block.select;
  query.has_hidden_order = std::ranges::find(columns, nullptr) != columns.end();
  if (query.has_hidden_order) {
    columns = query.answer.columns(columns.size());
  } else {
    select.outputs.resize(block.fields.size());
  }
  query.body = algebra::relation(std::move(select));
  std::vector<algebra::Exprs> ends;
  for (const algebra::Expr& column : columns) ends.push_back({column});
  set_outputs(block, ends, query);
}

}  // namespace

void add_ranges(Block& block, const Stage& aggregates, const Stage& windows, const algebra::Exprs& having,
                bool lists_every_group) {
  algebra::Exprs keys = aggregates.out.columns(aggregates.keys.size());
  algebra::Grouping& grouping = block.grouping.emplace(algebra::Grouping{.keys = keys.size() + 1});
  const auto shown = std::span(block.select.outputs).first(block.fields.size());
  grouping.shows_keys = std::holds_alternative<algebra::Select>(aggregates.out.relation->form) &&
                        std::ranges::all_of(keys, [&](const algebra::Expr& key) {
                          return std::ranges::any_of(
                              shown, [&](const algebra::Expr& each) { return algebra::alike(each, key); });
                        });
  keys.push_back(aggregates.out.columns().back());

  algebra::Select members = block.select;
  members.from.front().relation = aggregates.in.relation;
  for (std::size_t i = 0; i < block.aggregated.size(); ++i) {
    if (!block.aggregated[i]) continue;
    const algebra::Expr& value = block.select.outputs[i];
    members.outputs[i] = algebra::integer(0);
    algebra::RangeColumn& range = grouping.ranges.emplace_back(
        algebra::RangeColumn{kind_of(value, aggregates), i, nullptr,
                             i < block.fields.size() ? block.fields[i].name : "the sort key"});
    // A window sees the groups that HAVING leaves, so such a column is known only once it has been applied.
    if (std::ranges::count(algebra::columns_in(value), windows.out.id, &algebra::ColumnRef::range) > 0)
      continue;
    // HAVING may be there to keep a divisor from being zero.
    range.values = algebra::relation(algebra::Select{
        .from = {aggregates.out},
        .outputs = algebra::concat(
            keys, algebra::Exprs{!having.empty() ? algebra::with_lenient_division(value) : value})});
    const algebra::Expr fails =
        !having.empty() ? algebra::divides_by_zero(
                              value, [&](const algebra::Expr& each) { return never_fails(each, aggregates); })
                        : nullptr;
    if (fails)
      range.divisions_by_zero = algebra::relation(algebra::Select{.from = {aggregates.out},
                                                                  .where = algebra::concat({fails}, having),
                                                                  .outputs = {algebra::integer(1)}});
  }
  members.outputs = algebra::concat(std::move(members.outputs), keys);
  members.outputs.back() = algebra::integer(0);
  if (lists_every_group) grouping.members = algebra::relation(std::move(members));
  block.select.outputs = algebra::concat(std::move(block.select.outputs), keys);
}

void finish_ranges(Block& block) {
  if (!block.grouping) return;
  const auto keys = std::span(block.select.outputs).last(block.grouping->keys);
  for (algebra::RangeColumn& range : block.grouping->ranges) {
    if (range.values) continue;
    algebra::Select values = block.select;
    values.outputs =
        algebra::concat({keys.begin(), keys.end()}, std::span(block.select.outputs).subspan(range.column, 1));
    range.values = algebra::relation(std::move(values));
  }
}

algebra::Query Translator::outermost() {
  const SelectNode& node = statement_->select();
  if (scope_->wants_ranges) ranged_ = &node;
  const Block top = block(node, nullptr);
  for (std::size_t i = 0; i < top.fields.size(); ++i) {
    if (!top.fields[i].value.type.interval) continue;
    refuse(i < node.n_target_list ? at(*node.target_list[i]) : at(0), "an interval as a result",
           "take a number from it, as in extract(epoch from ...)");
  }
  algebra::Query query{.counts_rows = counts_rows_,
                       .aggregated = top.with_aggregates,
                       .limit = top.limit,
                       .offset = top.offset};
  top.grouping ? compile_ranges(top, *top.grouping, query) : compile_rows(top, query);
  query.is_bag = scope_->wants_bag && !top.is_distinct;
  query.counts_rows = query.counts_rows || query.is_bag;
  check_weight(query.body->weight, at(0));
  return query;
}

algebra::Query compile(const std::shared_ptr<const base::Document>& document, const Scope& scope) {
  try {
    const Statement statement(document);
    return Translator(statement, scope).outermost();
  } catch (const Error& error) {
    const Error hinted = with_quoting_hint(error, document->text, scope);
    if (hinted.hint() == error.hint()) throw;
    throw Error(hinted);
  }
}

}  // namespace credence::lang::sql
