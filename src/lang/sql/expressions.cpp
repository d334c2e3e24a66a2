#include <fmt/core.h>

#include "base/names.h"
#include "base/unicode.h"
#include "lang/limits.h"
#include "lang/sql/casts.h"
#include "lang/sql/operators.h"
#include "lang/sql/translator.h"
#include "types/value_text.h"

namespace credence::lang::sql {

using algebra::call;
using algebra::Op;

namespace {

[[noreturn]] void fail_unknown_column(const std::string& name, std::span<const std::string> near,
                                      const base::Span& span) {
  std::string hint =
      base::suggest(name, near) + (span.text().starts_with('"') ? " (text goes in single quotes)" : "");
  if (catalog::is_place_column(name))
    hint =
        "a table from local files has it in prefer, and in the queries of derived tables; to use it "
        "elsewhere, declare it or select it there";
  span.fail(ErrorCode::UnknownColumn, fmt::format("unknown column '{}'", name), hint);
}

}  // namespace

Translator::Nesting::Nesting(Translator& translator, const base::Span& span) : depth_(&translator.depth_) {
  check_limit(*depth_ + 1, kMaxSqlDepth, "levels of nesting", span, "flatten it");
  ++*depth_;
}

void check_weight(std::size_t weight, const base::Span& span) {
  check_limit(weight, kMaxSqlWeight, "parts once the query is written out", span,
              "each use of a WITH query, and each level of IN or BETWEEN, repeats what is inside it");
}

Typed Translator::expression(const Node& node, const Level& level) {
  const base::Span span = at(node);
  const Nesting nesting(*this, span);
  Typed value = dispatch(node, level);
  check_weight(value.expr->weight, span);
  return value;
}

std::vector<Typed> Translator::expressions(Nodes nodes, const Level& level) {
  std::vector<Typed> list;
  list.reserve(nodes.size());
  for (const Node* node : nodes) list.push_back(expression(*node, level));
  return list;
}

algebra::Expr Translator::condition(const Node& node, const Level& level) {
  return coerce(expression(node, level), kBoolean, at(node)).expr;
}

Typed Translator::dispatch(const Node& node, const Level& level) {
  if (std::optional<Typed> now = clock(node)) return std::move(*now);
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_A_CONST: {
      Typed value = literal(*node.a_const);
      if (!clause_.empty() && value.constant() != nullptr) literals_.push_back(*value.constant());
      return value;
    }
    case PG_QUERY__NODE__NODE_COLUMN_REF: return column(*node.column_ref, level);
    case PG_QUERY__NODE__NODE_A_EXPR: return operation(*node.a_expr, level);
    case PG_QUERY__NODE__NODE_BOOL_EXPR: return logic(*node.bool_expr, level);
    case PG_QUERY__NODE__NODE_BOOLEAN_TEST: return truth_test(*node.boolean_test, level);
    case PG_QUERY__NODE__NODE_CASE_EXPR: return case_when(*node.case_expr, level);
    case PG_QUERY__NODE__NODE_FUNC_CALL: return function_call(*node.func_call, level);
    case PG_QUERY__NODE__NODE_SUB_LINK: return subquery(*node.sub_link, level);
    case PG_QUERY__NODE__NODE_TYPE_CAST:
      if (node.type_cast->type_name->n_array_bounds > 0)
        refuse(at(node.type_cast->type_name->location), "an array type", "an array can follow ANY or ALL");
      return converted(expression(*node.type_cast->arg, level), *node.type_cast);
    case PG_QUERY__NODE__NODE_NULL_TEST: {
      const bool wants_null = node.null_test->nulltesttype == PG_QUERY__NULL_TEST_TYPE__IS_NULL;
      return boolean(
          call(wants_null ? Op::IsNull : Op::IsNotNull, {expression(*node.null_test->arg, level).expr}));
    }
    case PG_QUERY__NODE__NODE_COALESCE_EXPR:
      return one_of("coalesce", {node.coalesce_expr->args, node.coalesce_expr->n_args},
                    node.coalesce_expr->location, level);
    case PG_QUERY__NODE__NODE_MIN_MAX_EXPR: {
      const PgQuery__MinMaxExpr& extreme = *node.min_max_expr;
      return one_of(extreme.op == PG_QUERY__MIN_MAX_OP__IS_LEAST ? "least" : "greatest",
                    {extreme.args, extreme.n_args}, extreme.location, level);
    }
    case PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION:
      refuse(at(node), base::upper_case(at(node).text()),
             "a query may depend on nothing but the peer's tables; write the value as a constant, or quote a "
             "column of that name");
    case PG_QUERY__NODE__NODE_ROW_EXPR: refuse(at(node), "a row value here");
    case PG_QUERY__NODE__NODE_PARAM_REF: return parameter(*node.param_ref);
    case PG_QUERY__NODE__NODE_A_INDIRECTION: refuse(at(node), "a subscript or field selection");
    default: refuse(at(node), base::upper_case(at(node).text()));
  }
}

Typed Translator::literal(const PgQuery__AConst& node) {
  if (node.isnull != 0) return {null_of(kText), kText, true};
  switch (node.val_case) {
    case PG_QUERY__A__CONST__VAL_IVAL: return typed_constant(std::int64_t{node.ival->ival});
    case PG_QUERY__A__CONST__VAL_BOOLVAL: return typed_constant(node.boolval->boolval != 0);
    case PG_QUERY__A__CONST__VAL_SVAL: return {algebra::constant(std::string(node.sval->sval)), kText, true};
    case PG_QUERY__A__CONST__VAL_FVAL: break;
    default: refuse(at(node.location), "a bit string");
  }
  const std::string digits = node.fval->fval;
  if (const std::optional<std::int64_t> whole = types::parse_integer(digits)) return typed_constant(*whole);
  const Typed text{algebra::constant(digits), kText, true};
  return types::parse_decimal(digits) ? as_decimal(text, at(node.location))
                                      : cast(text, kDouble, at(node.location));
}

Typed Translator::column(const PgQuery__ColumnRef& node, const Level& level) {
  const base::Span span = at(node.location);
  const std::vector<std::string> parts = name_parts({node.fields, node.n_fields});
  if (node.fields[node.n_fields - 1]->node_case != PG_QUERY__NODE__NODE_STRING)
    refuse(span, "a star inside an expression");
  if (parts.size() > 3 || (parts.size() == 3 && !is_own_schema(parts[0]))) {
    span.fail("a query can name only the tables of the peer it is put to", "write table.column");
  }
  const std::string table = parts.size() > 1 ? parts[parts.size() - 2] : "";
  std::vector<std::string> near_columns;
  std::vector<std::string> near_tables;
  for (const Level* context = &level; context != nullptr; context = context->outer) {
    if (const Visible* found = context->find_even_hidden(table, parts.back(), span))
      return found->field.value;
    for (const Visible& each : context->columns) {
      if (table.empty() || base::same_name(each.table, table)) near_columns.push_back(each.field.name);
      if (!each.table.empty() && !base::find_name(near_tables, each.table)) near_tables.push_back(each.table);
    }
    if (!table.empty() && context->has_table(table)) break;
  }
  if (!table.empty() && near_columns.empty() && clause_ == "match")
    span.fail(fmt::format("a match compares two rows, a and b, and '{}' is neither", table),
              "write a.COLUMN and b.COLUMN");
  if (!table.empty() && near_columns.empty())
    span.fail(fmt::format("'{}' is not in the FROM list", table), base::suggest(table, near_tables));
  fail_unknown_column(parts.back(), near_columns, span);
}

Typed Translator::case_when(const PgQuery__CaseExpr& node, const Level& level) {
  const std::optional<Typed> subject =
      node.arg == nullptr ? std::nullopt : std::optional(expression(*node.arg, level));
  algebra::Exprs conditions;
  std::vector<Typed> results;
  for (const Node* each : Nodes(node.args, node.n_args)) {
    const Node& when = *each->case_when->expr;
    conditions.push_back(subject ? compare(Op::Equal, *subject, expression(when, level), at(when))
                                 : condition(when, level));
    results.push_back(expression(*each->case_when->result, level));
  }
  results.push_back(node.defresult == nullptr ? Typed{null_of(kText), kText, true}
                                              : expression(*node.defresult, level));
  const SqlType type = unify(results, "CASE", at(node.location));
  algebra::Exprs args;
  for (std::size_t i = 0; i < conditions.size(); ++i)
    args.insert(args.end(), {conditions[i], results[i].expr});
  args.push_back(results.back().expr);
  return {call(Op::Case, std::move(args)), type};
}

Typed Translator::logic(const PgQuery__BoolExpr& node, const Level& level) {
  algebra::Exprs args;
  for (const Node* each : Nodes(node.args, node.n_args)) args.push_back(condition(*each, level));
  if (node.boolop == PG_QUERY__BOOL_EXPR_TYPE__NOT_EXPR) return boolean(call(Op::Not, std::move(args)));
  return boolean(call(node.boolop == PG_QUERY__BOOL_EXPR_TYPE__AND_EXPR ? Op::And : Op::Or, std::move(args)));
}

Typed Translator::truth_test(const PgQuery__BooleanTest& node, const Level& level) {
  const algebra::Expr value = condition(*node.arg, level);
  const auto is_false = [&] { return call(Op::IsTrue, {call(Op::Not, {value})}); };
  switch (node.booltesttype) {
    case PG_QUERY__BOOL_TEST_TYPE__IS_TRUE: return boolean(call(Op::IsTrue, {value}));
    case PG_QUERY__BOOL_TEST_TYPE__IS_NOT_TRUE: return boolean(call(Op::Not, {call(Op::IsTrue, {value})}));
    case PG_QUERY__BOOL_TEST_TYPE__IS_FALSE: return boolean(is_false());
    case PG_QUERY__BOOL_TEST_TYPE__IS_NOT_FALSE: return boolean(call(Op::Not, {is_false()}));
    case PG_QUERY__BOOL_TEST_TYPE__IS_UNKNOWN: return boolean(call(Op::IsNull, {value}));
    default: return boolean(call(Op::IsNotNull, {value}));
  }
}

Typed Translator::one_of(const std::string& name, Nodes args, int location, const Level& level) {
  std::vector<Typed> choices = expressions(args, level);
  const SqlType type = unify(choices, base::upper_case(name), at(location));
  if (name != "coalesce") refuse_order_of_json(type, at(location));
  return {call(name, exprs_of(choices)), type};
}

}  // namespace credence::lang::sql
