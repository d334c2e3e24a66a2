// Operators, and the predicates that SQL defines in terms of them.

#include <array>

#include "lang/sql/operators.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {

using algebra::call;
using algebra::Op;

algebra::Expr compare_rows(const std::string& symbol, std::span<const Typed> left,
                           std::span<const Typed> right, const base::Span& span) {
  if (left.size() != right.size())
    span.fail("the two sides have different numbers of columns", "give each the same number");
  if (left.size() != 1 && symbol != "=" && symbol != "<>")
    refuse(span, "comparing rows by " + symbol, "compare the columns one by one");
  algebra::Exprs pairs;
  for (std::size_t i = 0; i < left.size(); ++i) {
    pairs.push_back(coerce(apply_operator(symbol, left[i], right[i], span), kBoolean, span).expr);
  }
  return symbol == "=" ? algebra::all_of(std::move(pairs)) : algebra::any_of(std::move(pairs));
}

std::vector<Typed> Translator::row(const Node& node, const Level& level) {
  if (node.node_case != PG_QUERY__NODE__NODE_ROW_EXPR) return {expression(node, level)};
  return expressions({node.row_expr->args, node.row_expr->n_args}, level);
}

algebra::Expr Translator::between(const PgQuery__AExpr& node, const Level& level) {
  const base::Span span = at(node.location);
  const Typed value = expression(*node.lexpr, level);
  const std::vector<Typed> ends = expressions(items_of(*node.rexpr), level);
  const auto within = [&](const Typed& low, const Typed& high) {
    return call(Op::And,
                {compare(Op::GreaterEqual, value, low, span), compare(Op::LessEqual, value, high, span)});
  };
  const bool symmetric = node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN_SYM ||
                         node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN_SYM;
  const algebra::Expr inside = symmetric ? call(Op::Or, {within(ends[0], ends[1]), within(ends[1], ends[0])})
                                         : within(ends[0], ends[1]);
  return built_in_name({node.name, node.n_name}).starts_with("NOT") ? call(Op::Not, {inside}) : inside;
}

// IN with a list, and ANY or ALL with an array whose items are known.
algebra::Expr Translator::among(const PgQuery__AExpr& node, const Level& level) {
  const base::Span span = at(node.location);
  const std::string symbol = built_in_name({node.name, node.n_name});
  const bool is_list = node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_IN;
  const bool needs_all = is_list ? symbol == "<>" : node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL;
  const std::vector<Typed> left = row(*node.lexpr, level);
  algebra::Exprs tests;
  if (is_list && node.lexpr->node_case == PG_QUERY__NODE__NODE_ROW_EXPR) {
    for (const Node* item : items_of(*node.rexpr))
      tests.push_back(compare_rows(symbol, left, row(*item, level), span));
  } else {
    std::vector<Typed> items =
        is_list ? expressions(items_of(*node.rexpr), level) : array_items(*node.rexpr, level);
    if (left.size() == 1 && !items.empty() && symbol == (needs_all ? "<>" : "=")) {
      items.insert(items.begin(), left.front());
      const algebra::Expr member = is_among(items, span);
      return needs_all ? call(Op::Not, {member}) : member;
    }
    for (const Typed& item : items) tests.push_back(compare_rows(symbol, left, {&item, 1}, span));
  }
  return needs_all ? algebra::all_of(std::move(tests)) : algebra::any_of(std::move(tests));
}

// The parser turns an ESCAPE clause into a call around the pattern.
algebra::Expr Translator::like_escape(const PgQuery__AExpr& node, const Level& level) {
  const std::string symbol = built_in_name({node.name, node.n_name});
  const std::vector<Typed> args =
      expressions({node.rexpr->func_call->args, node.rexpr->func_call->n_args}, level);
  const algebra::Expr test =
      like(expression(*node.lexpr, level), args[0], args[1], symbol.ends_with('*'), at(node.location));
  return symbol.starts_with('!') ? call(Op::Not, {test}) : test;
}

Typed Translator::operation(const PgQuery__AExpr& node, const Level& level) {
  const base::Span span = at(node.location);
  const std::string symbol = built_in_name({node.name, node.n_name});
  if (node.lexpr == nullptr) return apply_prefix(symbol, expression(*node.rexpr, level), span);
  switch (node.kind) {
    case PG_QUERY__A__EXPR__KIND__AEXPR_IN:
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ANY:
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL: return boolean(among(node, level));
    case PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN:
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN:
    case PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN_SYM:
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN_SYM: return boolean(between(node, level));
    case PG_QUERY__A__EXPR__KIND__AEXPR_SIMILAR: refuse(span, "SIMILAR TO", "use LIKE or ~");
    case PG_QUERY__A__EXPR__KIND__AEXPR_LIKE:
    case PG_QUERY__A__EXPR__KIND__AEXPR_ILIKE:
      if (node.rexpr->node_case == PG_QUERY__NODE__NODE_FUNC_CALL && node.rexpr->func_call->n_args == 2 &&
          built_in_name({node.rexpr->func_call->funcname, node.rexpr->func_call->n_funcname}) ==
              "like_escape") {
        return boolean(like_escape(node, level));
      }
      break;
    default: break;
  }
  if (node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_OP &&
      node.lexpr->node_case == PG_QUERY__NODE__NODE_ROW_EXPR) {
    const std::vector<Typed> left = row(*node.lexpr, level);
    return boolean(compare_rows(symbol, left, row(*node.rexpr, level), span));
  }
  std::array both{expression(*node.lexpr, level), expression(*node.rexpr, level)};
  if (node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_NULLIF) {
    const SqlType type = unify(both, "NULLIF", span);
    refuse_order_of_json(type, span);
    return {call("nullif", exprs_of(both)), type};
  }
  if (node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_NOT_DISTINCT)
    return boolean(compare(Op::Same, both[0], both[1], span));
  if (node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_DISTINCT)
    return boolean(call(Op::Not, {compare(Op::Same, both[0], both[1], span)}));
  return apply_operator(symbol, both[0], both[1], span);
}

}  // namespace credence::lang::sql
