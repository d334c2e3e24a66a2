// IN, ANY and ALL come down to EXISTS, the one test on a subquery that lineage knows.

#include "lang/sql/translator.h"

namespace credence::lang::sql {

using algebra::call;
using algebra::Op;

// "Some row makes the comparison true", in SQL's three values. ALL is the negation of that for the opposite
// comparison.
struct Translator::Quantified {
  algebra::Expr is_true;
  algebra::Exprs may_be_null;  // If it is not true and one of these holds, it is null.
  bool negated = false;
};

Translator::Quantified Translator::quantified(const PgQuery__SubLink& node, const Level& level) {
  const base::Span span = at(node.location);
  const std::string symbol = node.n_oper_name == 0 ? "=" : built_in_name({node.oper_name, node.n_oper_name});
  const bool is_all = node.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ALL_SUBLINK;
  const std::vector<Typed> left = row(*node.testexpr, level);
  const Rows inner = rows(*node.subselect->select_stmt, &level);
  const algebra::Range range(inner.relation);
  const std::vector<Typed> right = values_in(inner, range);
  const auto some_row = [&](const algebra::Expr& test) {
    return algebra::exists(algebra::relation(algebra::Select{.from = {range}, .where = {test}}));
  };
  const bool by_equality = symbol == (is_all ? "<>" : "=");
  algebra::Expr test = compare_rows(by_equality ? "=" : symbol, left, right, span);
  if (is_all && !by_equality) test = call(Op::Not, {test});
  if (left.size() != 1) return {some_row(test), {some_row(call(Op::IsNull, {test}))}, is_all};
  // Asked apart, the two causes of a null need no join of all pairs.
  return {some_row(test),
          {some_row(call(Op::IsNull, {right[0].expr})), some_row(call(Op::IsNull, {left[0].expr}))},
          is_all};
}

Typed Translator::subquery(const PgQuery__SubLink& node, const Level& level) {
  const base::Span span = at(node.location);
  if (node.sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXISTS_SUBLINK) {
    return boolean(algebra::exists(rows(*node.subselect->select_stmt, &level).relation));
  }
  if (node.sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXPR_SUBLINK) {
    const Rows inner = rows(*node.subselect->select_stmt, &level);
    if (inner.fields.size() != 1)
      span.fail("a subquery used as a value must have one column", "select just one");
    algebra::Select value{.construct = algebra::Construct{"a subquery used as a value", span}};
    value.outputs = value.add(inner.relation).columns();
    counts_rows_ = true;
    return {algebra::scalar(algebra::relation(std::move(value))), inner.fields[0].value.type};
  }
  if (node.testexpr == nullptr) refuse(span, "ARRAY");
  const Quantified test = quantified(node, level);
  return boolean(
      call(Op::Case, {test.is_true, algebra::constant(!test.negated), algebra::any_of(test.may_be_null),
                      null_of(kBoolean), algebra::constant(test.negated)}));
}

// Where only "true" matters, each subquery becomes a conjunct of its own, which is cheaper to trace.
void Translator::add_conditions(const Node& node, const Level& level, algebra::Exprs& conditions) {
  const Nesting nesting(*this, at(node));
  const PgQuery__BoolExpr* logical =
      node.node_case == PG_QUERY__NODE__NODE_BOOL_EXPR ? node.bool_expr : nullptr;
  if (logical != nullptr && logical->boolop == PG_QUERY__BOOL_EXPR_TYPE__AND_EXPR) {
    for (const Node* each : Nodes(logical->args, logical->n_args)) add_conditions(*each, level, conditions);
    return;
  }
  const bool under_not = logical != nullptr && logical->boolop == PG_QUERY__BOOL_EXPR_TYPE__NOT_EXPR;
  const Node& core = under_not ? *logical->args[0] : node;
  if (core.node_case != PG_QUERY__NODE__NODE_SUB_LINK || core.sub_link->testexpr == nullptr) {
    conditions.push_back(condition(node, level));
    return;
  }
  const Quantified test = quantified(*core.sub_link, level);
  if (test.negated == under_not) {
    conditions.push_back(test.is_true);
    return;
  }
  for (const algebra::Expr& each : algebra::concat({test.is_true}, test.may_be_null))
    conditions.push_back(call(Op::Not, {each}));
}

}  // namespace credence::lang::sql
