// A subquery is traced once for each value that it takes from outside, and merged. Its gate, or the negation,
// is then one more literal of the outer row.

#include <algorithm>

#include "algebra/transform.h"
#include "lineage/tracer.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Relation;
using algebra::Select;

namespace {

Relation truth_values() {
  return algebra::union_all({algebra::relation(Select{.outputs = {algebra::constant(true)}}),
                             algebra::relation(Select{.outputs = {algebra::constant(false)}})});
}

}  // namespace

Exprs Tracer::Domain::values() const {
  Exprs list(columns.size());
  std::ranges::transform(columns, list.begin(), algebra::column);
  return list;
}

// `outer` has at least the rows on which the subquery is evaluated. Nothing if it takes no value from them.
std::optional<Tracer::Domain> Tracer::domain_of(const Relation& subquery, const Select& outer) {
  Domain domain{algebra::outer_columns(subquery), nullptr};
  if (domain.columns.empty()) return std::nullopt;
  Select values = outer;
  values.outputs = domain.values();
  domain.rows = engine_->keep(plain(algebra::relation(std::move(values))));
  return domain;
}

// Returns the literal "the subquery has a row", for each row of `select`.
Expr Tracer::join_subquery(const Relation& subquery, const Select& outer, Select& select) {
  const std::optional<Domain> domain = domain_of(subquery, outer);
  const Exprs given = domain ? domain->values() : Exprs();
  const Traced inner = trace(subquery, domain ? &*domain : nullptr);
  Select found;
  found.outputs = found.add(inner.rows).slice(algebra::width_of(subquery), given.size() + inner.literals);
  const algebra::Range gate(merge({algebra::relation(std::move(found)), inner.literals}).rows);
  select.attach(algebra::Join::Left, gate, algebra::same(given, gate.columns()));
  return call(Op::Coalesce, {gate[given.size()], integer(repair::kFalse)});
}

void Tracer::trace_subqueries(Select& select, Exprs& literals) {
  Exprs conditions;
  std::erase_if(select.where, [&](const Expr& each) {
    return has_disputed_subquery(each) && conditions.emplace_back(each);
  });
  const Select outer{.from = select.from, .where = select.where, .distinct = true};
  const auto require = [&](const Expr& literal) {
    literals.push_back(literal);
    select.where.push_back(call(Op::NotEqual, {literal, integer(repair::kFalse)}));
  };
  const auto gate_for = [&](const Expr& exists) {
    return join_subquery(std::get<Relation>(exists->payload), outer, select);
  };
  const algebra::Rewriter replace{.on_expr = [&](const Expr& node) -> Expr {
    const auto* subquery = std::get_if<Relation>(&node->payload);
    if (!is_disputed_subquery(node)) return subquery != nullptr ? node : nullptr;
    if (node->op == Op::Scalar) {
      const std::optional<Domain> domain = domain_of(*subquery, outer);
      return algebra::scalar(
          evaluate_opaque(std::get<Select>((*subquery)->form), domain ? &*domain : nullptr));
    }
    // The row is split in two: one for the solutions in which the subquery has a row, one for the rest.
    const Expr gate = gate_for(node);
    Expr truth = select.add(truth_values())[0];
    require(call(Op::Case, {truth, gate, call(Op::Negate, {gate})}));
    return truth;
  }};
  for (const Expr& condition : conditions) {
    if (condition->op == Op::Exists) {
      require(gate_for(condition));
    } else if (condition->op == Op::Not && condition->args[0]->op == Op::Exists) {
      require(call(Op::Negate, {gate_for(condition->args[0])}));
    } else {
      Expr rewritten = replace(condition);
      select.where.push_back(std::move(rewritten));
    }
  }
  for (Expr& output : select.outputs) output = replace(output);
}

}  // namespace credence::lineage
