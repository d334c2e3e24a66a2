#include "lineage/symbolic.h"

#include <algorithm>

#include "algebra/transform.h"

namespace credence::lineage {

using algebra::Expr;
using algebra::Exprs;
using algebra::Op;

namespace {

std::size_t number_in(const Expr& constant) {
  return static_cast<std::size_t>(
      std::get<std::int64_t>(std::get<algebra::Constant>(constant->payload).value));
}

std::size_t position_in(const Exprs& list, const Expr& expr) {
  return static_cast<std::size_t>(
      std::ranges::find_if(list, [&](const Expr& each) { return algebra::alike(each, expr); }) -
      list.begin());
}

}  // namespace

Varying Varying::in(const Expr& node) {
  return {node->args[0], node->args[1], number_in(node->args[2]), static_cast<Kind>(number_in(node->args[3])),
          std::get<algebra::Constant>(node->args[4]->payload).type};
}

Expr Varying::expr() const {
  return algebra::call(Op::Varying,
                       {settled, group, algebra::integer(static_cast<std::int64_t>(aggregate)),
                        algebra::integer(static_cast<std::int64_t>(kind)), algebra::constant(Null(), type)});
}

bool varies(const Expr& expr) { return expr->op == Op::Varying || std::ranges::any_of(expr->args, varies); }

Exprs varying_in(std::span<const Expr> exprs) {
  Exprs found;
  for (const Expr& expr : exprs) {
    for (const Expr& node : expr->op == Op::Varying ? Exprs{expr} : varying_in(expr->args)) {
      if (position_in(found, node) == found.size()) found.push_back(node);
    }
  }
  return found;
}

bool is_additive(const Expr& expr) {
  return std::ranges::all_of(varying_in({&expr, 1}), [](const Expr& node) {
    return Varying::in(node).kind == Varying::Kind::Additive;
  });
}

Exprs filled(Exprs exprs, std::span<const Expr> slots) {
  for (Expr& expr : exprs) expr = algebra::fill_slots(expr, slots);
  return exprs;
}

Expr is_constant(const Expr& expr) {
  Exprs each = varying_in({&expr, 1});
  for (Expr& node : each) node = algebra::call(Op::Equal, {Varying::in(node).group, algebra::integer(0)});
  return algebra::all_of(std::move(each));
}

Expr as_settled(const Expr& expr) {
  return algebra::Rewriter{
      .on_expr = [](const Expr& part) { return part->op == Op::Varying ? part->args[0] : nullptr; }}(expr);
}

Expr replaced(const Expr& expr, std::span<const Expr> parts, std::span<const Expr> by) {
  return algebra::Rewriter{.on_expr = [&](const Expr& part) -> Expr {
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (algebra::alike(part, parts[i])) return by[i];
    }
    return nullptr;
  }}(expr);
}

Expr over_leaves(const Expr& expr, Exprs& leaves) {
  return algebra::Rewriter{.on_expr = [&](const Expr& part) -> Expr {
    // These two mean something only to the operator above them.
    const bool is_operand = part->op == Op::Align ||
                            (part->op == Op::Widen && std::get<Type>(part->payload).kind == TypeKind::Text);
    if (part->op == Op::Constant || is_operand || varies(part)) return nullptr;
    const auto* function = std::get_if<algebra::Function>(&part->payload);
    if (function != nullptr && function->name == "interval") return part;
    const std::size_t position = position_in(leaves, part);
    if (position == leaves.size()) leaves.push_back(part);
    return algebra::slot(position);
  }}(expr);
}

Symbolic Symbolic::of(const Traced& traced) {
  Symbolic made{traced, {}};
  while (made.columns.size() < traced.width()) made.columns.push_back(algebra::slot(made.columns.size()));
  return made;
}

Symbolic Symbolic::of(algebra::Select select, const Exprs& values, const Exprs& literals) {
  Exprs stored;
  for (const Expr& value : values) stored.push_back(varies(value) ? algebra::constant(false) : value);
  Exprs columns;
  for (const Expr& value : values)
    columns.push_back(varies(value) ? over_leaves(value, stored) : algebra::slot(columns.size()));
  select.outputs = algebra::concat(std::move(stored), literals);
  return {{algebra::relation(std::move(select)), literals.size()}, columns};
}

Exprs Symbolic::columns_in(const algebra::Range& range) const { return filled(columns, range.columns()); }

Symbolic Symbolic::projected(const Exprs& values) const {
  algebra::Select select;
  const algebra::Range row = select.add(stored.rows);
  return of(std::move(select), Symbolic{stored, values}.columns_in(row), stored.literals_in(row));
}

Symbolic Symbolic::where(const Expr& condition) const {
  algebra::Select select;
  select.outputs = select.add(stored.rows).columns();
  select.where = {algebra::fill_slots(condition, select.outputs)};
  return {{algebra::relation(std::move(select)), stored.literals}, columns};
}

bool Symbolic::has_only_aggregates() const {
  return std::ranges::all_of(columns,
                             [](const Expr& column) { return column->op == Op::Varying || !varies(column); });
}

bool Symbolic::is_concrete() const { return std::ranges::none_of(columns, varies); }

}  // namespace credence::lineage
