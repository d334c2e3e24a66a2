// A subquery is traced once for each value that it takes from outside, and merged. Its gate, or the negation,
// is then one more literal of the outer row. One that is used as a value is joined.

#include <algorithm>

#include "algebra/transform.h"
#include "lineage/tracer.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Relation;
using algebra::Select;

namespace {

void require(const Expr& literal, Select& select, Exprs& literals) {
  literals.push_back(literal);
  select.where.push_back(call(Op::NotEqual, {literal, integer(repair::kFalse)}));
}

// Splits each row in two, for the solutions that make the gate true and for the rest. Returns which it is.
Expr truth_of(const Expr& gate, Select& select, Exprs& literals) {
  Expr truth =
      select.add(algebra::union_all({algebra::relation(Select{.outputs = {algebra::constant(true)}}),
                                     algebra::relation(Select{.outputs = {algebra::constant(false)}})}))[0];
  require(call(Op::Case, {truth, gate, call(Op::Negate, {gate})}), select, literals);
  return truth;
}

// As an aggregate without GROUP BY or HAVING has.
bool has_one_row(const Relation& rows) {
  const auto* select = std::get_if<Select>(&rows->form);
  if (select == nullptr || !select->where.empty()) return false;
  if (select->group_by) return select->group_by->empty();
  return std::ranges::all_of(select->from, [](const Range& range) {
    return range.join == algebra::Join::Inner && has_one_row(range.relation);
  });
}

// The rows have a value, and then those of the domain.
void check_at_most_one(Analytics& analytics, engine::Engine& engine, const Traced& rows,
                       const algebra::Construct& construct) {
  Exprs keys = Symbolic::of(rows).columns;
  keys.erase(keys.begin());
  const Symbolic counts =
      analytics.aggregate(Symbolic::of(rows), {keys, {call("count", {integer(1)})}, false, construct});
  const Traced several = analytics
                             .keep_where_last(counts.projected(
                                 {integer(0), call(Op::Greater, {counts.columns.back(), integer(1)})}))
                             .stored;
  if (engine.count(analytics.possible(several).rows) > 0) fail_on_several_rows(construct);
}

}  // namespace

// Returns the literal "it has a row", for each row of `select`. The last columns of `inner` are the given
// ones.
Expr Tracer::join_gate(const Traced& inner, const Exprs& given, Select& select) {
  Select found;
  found.outputs = found.add(inner.rows).slice(inner.width() - given.size(), given.size() + inner.literals);
  const Range gate(formulas_->merge({algebra::relation(std::move(found)), inner.literals}).rows);
  select.attach(algebra::Join::Left, gate, algebra::same(given, gate.columns()));
  return call(Op::Coalesce, {gate[given.size()], integer(repair::kFalse)});
}

Expr Tracer::join_exists(const Relation& subquery, const Select& outer, Select& select) {
  const std::optional<Domain> domain = domain_of(subquery, outer);
  const Symbolic inner = trace(subquery, domain ? &*domain : nullptr);
  const Exprs own(inner.columns.begin() + static_cast<std::ptrdiff_t>(algebra::width_of(subquery)),
                  inner.columns.end());
  return join_gate(inner.projected(own).stored, domain ? domain->values() : Exprs(), select);
}

Expr Tracer::join_scalar(const Relation& subquery, const Select& outer, Joining& joining, bool needs_values) {
  Select& select = joining.select;
  const std::optional<Domain> domain = domain_of(subquery, outer);
  const Exprs given = domain ? domain->values() : Exprs();
  Symbolic inner = trace(subquery, domain ? &*domain : nullptr);
  const auto* whole = std::get_if<Select>(&subquery->form);
  const algebra::Construct construct =
      whole != nullptr ? whole->construct.value_or(algebra::Construct()) : algebra::Construct();
  const bool is_gathered = analytics_->passes_on_varying() && !has_one_row(subquery);
  if (is_gathered) {
    GroupBy by{{}, {call(kSoleValue, {algebra::slot(0)})}, true, construct};
    while (by.keys.size() < given.size()) by.keys.push_back(algebra::slot(by.keys.size() + 1));
    inner = trace_groups(inner, by, domain ? &*domain : nullptr);
    Exprs columns = inner.columns;
    std::ranges::rotate(columns, columns.end() - 1);
    inner = inner.projected(columns);
  }
  if (is_gathered || has_one_row(subquery)) {
    if (needs_values && !is_additive(inner.columns.front())) inner = analytics_->for_join(inner, {0});
    const Range row = select.add(inner.stored.rows);
    select.where = algebra::concat(std::move(select.where), algebra::same(given, row.slice(1, given.size())));
    joining.literals = algebra::concat(std::move(joining.literals), inner.stored.literals_in(row));
    return inner.columns_in(row).front();
  }
  const Traced rows = formulas_->kept(analytics_->concrete(inner));
  check_at_most_one(*analytics_, formulas_->engine(), rows, construct);
  const Expr is_found = truth_of(join_gate(rows, given, select), select, joining.literals);
  const Range row(algebra::extended(rows.rows, algebra::constant(true)));
  Exprs on = algebra::same(given, row.slice(1, given.size()));
  on.push_back(call(Op::Equal, {is_found, row.columns().back()}));
  select.attach(algebra::Join::Left, row, on);
  for (const Expr& literal : rows.literals_in(row))
    joining.literals.push_back(call(Op::Coalesce, {literal, integer(repair::kTrue)}));
  return row[0];
}

void Tracer::trace_subqueries(Joining& joining) {
  Select& select = joining.select;
  Exprs conditions;
  std::erase_if(select.where, [&](const Expr& each) {
    return has_disputed_subquery(each) && conditions.emplace_back(each);
  });
  const Select outer = select;
  const auto gate_for = [&](const Expr& exists) {
    return join_exists(std::get<Relation>(exists->payload), outer, select);
  };
  bool is_condition = true;
  std::map<Expr, Expr> joined;
  const algebra::Rewriter replace{.on_expr = [&](const Expr& node) -> Expr {
    const auto* subquery = std::get_if<Relation>(&node->payload);
    if (!is_disputed_subquery(node)) return subquery != nullptr ? node : nullptr;
    Expr& value = joined[node];
    if (!value)
      value = node->op == Op::Scalar ? join_scalar(*subquery, outer, joining, is_condition)
                                     : truth_of(gate_for(node), select, joining.literals);
    return value;
  }};
  for (const Expr& condition : conditions) {
    if (condition->op == Op::Exists) {
      require(gate_for(condition), select, joining.literals);
    } else if (condition->op == Op::Not && condition->args[0]->op == Op::Exists) {
      require(call(Op::Negate, {gate_for(condition->args[0])}), select, joining.literals);
    } else {
      Expr rewritten = replace(condition);
      select.where.push_back(std::move(rewritten));
    }
  }
  is_condition = false;
  for (Expr& output : select.outputs) output = replace(output);
}

}  // namespace credence::lineage
