// A subquery is traced once for each value that it takes from outside, and merged. Its gate, or the negation,
// is then one more literal of the outer row.

#include <algorithm>

#include "ground/tracer.h"
#include "model/rewrite.h"

namespace credence::ground {

using model::call;
using model::Expr;
using model::Exprs;
using model::integer;
using model::Op;
using model::Relation;
using model::Select;

namespace {

Relation truth_values() {
  return model::union_all({model::relation(Select{.outputs = {model::constant(true)}}),
                           model::relation(Select{.outputs = {model::constant(false)}})});
}

}  // namespace

Exprs Tracer::Domain::values() const {
  Exprs list(columns.size());
  std::ranges::transform(columns, list.begin(), model::column);
  return list;
}

// `outer` has at least the rows on which the subquery is evaluated. Nothing if it takes no value from them.
std::optional<Tracer::Domain> Tracer::domain_of(const Relation& subquery, const Select& outer) {
  Domain domain{model::outer_columns(subquery), nullptr};
  if (domain.columns.empty()) return std::nullopt;
  Select values = outer;
  values.outputs = domain.values();
  domain.rows = engine_->keep(plain(model::relation(std::move(values))));
  return domain;
}

// Returns the literal "the subquery has a row", for each row of `select`.
Expr Tracer::join_subquery(const Relation& subquery, const Select& outer, Select& select) {
  const std::optional<Domain> domain = domain_of(subquery, outer);
  const Exprs given = domain ? domain->values() : Exprs();
  const Traced inner = trace(subquery, domain ? &*domain : nullptr);
  Select found;
  found.outputs = found.add(inner.rows).slice(model::width_of(subquery), given.size() + inner.literals);
  const model::Range gate(merge({model::relation(std::move(found)), inner.literals}).rows);
  select.attach(model::Join::Left, gate, model::same(given, gate.columns()));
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
  const model::Rewriter replace{.on_expr = [&](const Expr& node) -> Expr {
    const auto* subquery = std::get_if<Relation>(&node->payload);
    if (!is_disputed_subquery(node)) return subquery != nullptr ? node : nullptr;
    if (node->op == Op::Scalar) {
      const std::optional<Domain> domain = domain_of(*subquery, outer);
      return model::scalar(clear_obstacle(std::get<Select>((*subquery)->form), domain ? &*domain : nullptr));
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

}  // namespace credence::ground
