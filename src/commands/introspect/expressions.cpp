#include <fmt/format.h>

#include "base/finally.h"
#include "base/unicode.h"
#include "commands/introspect/writer.h"
#include "lang/limits.h"
#include "lang/sql/clock.h"
#include "sqlgen/sql_words.h"
#include "types/value_text.h"

namespace credence::commands::introspect {
namespace {

using lang::sql::built_in_name;
using lang::sql::items_of;
using sqlgen::quote_name;
using sqlgen::quote_text;

std::string constant(const PgQuery__AConst& node) {
  if (node.isnull != 0) return "NULL";
  switch (node.val_case) {
    case PG_QUERY__A__CONST__VAL_IVAL: return fmt::format("({})", node.ival->ival);
    case PG_QUERY__A__CONST__VAL_FVAL: return fmt::format("({})", node.fval->fval);
    case PG_QUERY__A__CONST__VAL_BOOLVAL: return node.boolval->boolval != 0 ? "true" : "false";
    case PG_QUERY__A__CONST__VAL_SVAL: return quote_text(node.sval->sval);
    default: return {};
  }
}

std::string_view truth_test(PgQuery__BoolTestType test) {
  switch (test) {
    case PG_QUERY__BOOL_TEST_TYPE__IS_TRUE: return "TRUE";
    case PG_QUERY__BOOL_TEST_TYPE__IS_NOT_TRUE: return "NOT TRUE";
    case PG_QUERY__BOOL_TEST_TYPE__IS_FALSE: return "FALSE";
    case PG_QUERY__BOOL_TEST_TYPE__IS_NOT_FALSE: return "NOT FALSE";
    case PG_QUERY__BOOL_TEST_TYPE__IS_UNKNOWN: return "NULL";
    default: return "NOT NULL";
  }
}

bool is_comparison(const std::string& symbol) {
  static const std::set<std::string_view> symbols{"=", "<>", "<", "<=", ">", ">="};
  return symbols.contains(symbol);
}

}  // namespace

std::string column_named(const Node& node) {
  return node.node_case == PG_QUERY__NODE__NODE_COLUMN_REF ? lang::sql::implied_name(node) : "";
}

// A function may repeat its arguments, so the text could double at every level.
std::string Writer::expression(const Node& node) {
  const base::Span span = at(node);
  lang::check_limit(++depth_, lang::kMaxSqlDepth, "levels of nesting", span, "flatten it");
  const base::Finally leave([this] { --depth_; });
  std::string text = dispatch(node);
  if (text.empty()) refuse(span, base::upper_case(span.text()));
  written_ += text.size();
  lang::check_limit(written_, 64 * lang::kMaxSqlBytes, "bytes once the query is written out", span,
                    "make it smaller");
  return text;
}

std::vector<std::string> Writer::expressions(Nodes nodes) {
  std::vector<std::string> texts;
  for (const Node* node : nodes) texts.push_back(expression(*node));
  return texts;
}

// Empty for what is not supported.
std::string Writer::dispatch(const Node& node) {
  if (const std::optional<Value> now = lang::sql::read_clock(node, *scope_->client, at(node)))
    return to_constant(*now);
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_A_CONST: return constant(*node.a_const);
    case PG_QUERY__NODE__NODE_COLUMN_REF: return column(*node.column_ref);
    case PG_QUERY__NODE__NODE_PARAM_REF: return parameter(*node.param_ref);
    case PG_QUERY__NODE__NODE_A_EXPR: return operation(*node.a_expr);
    case PG_QUERY__NODE__NODE_CASE_EXPR: return case_when(*node.case_expr);
    case PG_QUERY__NODE__NODE_FUNC_CALL: return function(*node.func_call);
    case PG_QUERY__NODE__NODE_TYPE_CAST: return cast(*node.type_cast);
    case PG_QUERY__NODE__NODE_SUB_LINK: return subquery(*node.sub_link);
    case PG_QUERY__NODE__NODE_A_INDIRECTION: return indirection(*node.a_indirection);
    case PG_QUERY__NODE__NODE_COLLATE_CLAUSE: {
      const std::string name =
          built_in_name({node.collate_clause->collname, node.collate_clause->n_collname});
      return name == "C" || name == "POSIX" || name == "default" ? expression(*node.collate_clause->arg) : "";
    }
    case PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION:
      return functions_.call(lang::sql::implied_name(node), {}).value_or("");
    case PG_QUERY__NODE__NODE_BOOL_EXPR: {
      const std::vector<std::string> args = expressions({node.bool_expr->args, node.bool_expr->n_args});
      if (node.bool_expr->boolop == PG_QUERY__BOOL_EXPR_TYPE__NOT_EXPR) return "(NOT " + args[0] + ")";
      return fmt::format(
          "({})",
          fmt::join(args, node.bool_expr->boolop == PG_QUERY__BOOL_EXPR_TYPE__AND_EXPR ? " AND " : " OR "));
    }
    case PG_QUERY__NODE__NODE_NULL_TEST:
      return fmt::format("({} IS {}NULL)", expression(*node.null_test->arg),
                         node.null_test->nulltesttype == PG_QUERY__NULL_TEST_TYPE__IS_NULL ? "" : "NOT ");
    case PG_QUERY__NODE__NODE_BOOLEAN_TEST:
      return fmt::format("({} IS {})", expression(*node.boolean_test->arg),
                         truth_test(node.boolean_test->booltesttype));
    case PG_QUERY__NODE__NODE_COALESCE_EXPR:
      return "coalesce(" + comma_list(expressions({node.coalesce_expr->args, node.coalesce_expr->n_args})) +
             ")";
    case PG_QUERY__NODE__NODE_MIN_MAX_EXPR:
      return lang::sql::implied_name(node) + "(" +
             comma_list(expressions({node.min_max_expr->args, node.min_max_expr->n_args})) + ")";
    case PG_QUERY__NODE__NODE_A_ARRAY_EXPR:
      return "[" + comma_list(expressions({node.a_array_expr->elements, node.a_array_expr->n_elements})) +
             "]";
    case PG_QUERY__NODE__NODE_ROW_EXPR:
      return "row(" + comma_list(expressions({node.row_expr->args, node.row_expr->n_args})) + ")";
    default: return {};
  }
}

std::string Writer::column(const PgQuery__ColumnRef& node) {
  const std::vector<std::string> parts = lang::sql::name_parts({node.fields, node.n_fields});
  const bool is_star = node.fields[node.n_fields - 1]->node_case != PG_QUERY__NODE__NODE_STRING;
  reads_widths_ = reads_widths_ || is_star || parts.back() == "relnatts";
  const std::string last = is_star ? "*" : quote_name(parts.back());
  return parts.size() == 1 ? last : quote_name(parts[parts.size() - 2]) + "." + last;
}

std::string Writer::parameter(const PgQuery__ParamRef& node) {
  const base::Span span = statement_->at(node.location);
  const Parameter given = lang::sql::given_for(node, scope_->parameters, span);
  if (!given.type && leaves_holes_) return fmt::format("${}", node.number);
  return literal(given, span);
}

std::string Writer::literal(const Parameter& given, const base::Span& span) const {
  std::string text = given.text ? quote_text(*given.text) : "NULL";
  if (!given.type) return text;
  // DuckDB gives no type to what it computes from a constant null, and a result's type must not depend on a
  // value.
  if (!given.text) text = "if(random() < 2, NULL, NULL)";
  if (given.is_array && (given.has_zone || given.type == TypeKind::Decimal)) refuse(span, "such an array");
  if (given.type == TypeKind::Decimal) {
    const auto number =
        std::get<Decimal>(types::parse_sql_value(given.text.value_or("0"), TypeKind::Decimal));
    return fmt::format("CAST({} AS decimal({}, {}))", text, types::kMaxPrecision, number.scale);
  }
  if (given.text && given.has_zone)
    text = to_constant(lang::sql::local_time(*given.text, *scope_->client, span));
  if (given.text && given.is_array) text = "[" + comma_list(quoted_items(*given.text)) + "]";
  return fmt::format("CAST({} AS {}{})", text, duckdb_type(postgres_type(*given.type).name),
                     given.is_array ? "[]" : "");
}

std::string Writer::case_when(const PgQuery__CaseExpr& node) {
  std::string text = "(CASE " + (node.arg == nullptr ? "" : expression(*node.arg));
  for (const Node* each : Nodes(node.args, node.n_args)) {
    text += " WHEN " + expression(*each->case_when->expr);
    text += " THEN " + shown_or_plain(*each->case_when->result);
  }
  if (node.defresult != nullptr) text += " ELSE " + shown_or_plain(*node.defresult);
  return text + " END)";
}

std::string Writer::operation(const PgQuery__AExpr& node) {
  const std::string symbol = built_in_name({node.name, node.n_name});
  if (node.lexpr == nullptr)
    return symbol == "-" || symbol == "+" || symbol == "~" ? "(" + symbol + expression(*node.rexpr) + ")"
                                                           : "";
  const auto both = [&](std::string_view form) {
    const std::string left = expression(*node.lexpr);
    return fmt::format(fmt::runtime(form), left, expression(*node.rexpr));
  };
  switch (node.kind) {
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP:
    case PG_QUERY__A__EXPR__KIND__AEXPR_LIKE:
    case PG_QUERY__A__EXPR__KIND__AEXPR_ILIKE: return binary(symbol, node);
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ANY:
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL: return quantified(symbol, node);
    case PG_QUERY__A__EXPR__KIND__AEXPR_DISTINCT: return both("({} IS DISTINCT FROM {})");
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_DISTINCT: return both("({} IS NOT DISTINCT FROM {})");
    case PG_QUERY__A__EXPR__KIND__AEXPR_NULLIF: return both("nullif({}, {})");
    case PG_QUERY__A__EXPR__KIND__AEXPR_IN:
      return fmt::format("({} {}IN ({}))", expression(*node.lexpr), symbol == "=" ? "" : "NOT ",
                         comma_list(expressions(items_of(*node.rexpr))));
    case PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN:
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN:
      return fmt::format("({} {} {})", expression(*node.lexpr), symbol,
                         fmt::join(expressions(items_of(*node.rexpr)), " AND "));
    default: return {};
  }
}

std::string Writer::like(const std::string& left, const std::string& symbol, const PgQuery__AExpr& node) {
  // The parser turns an ESCAPE clause into a call around the pattern.
  const bool has_escape = lang::sql::implied_name(*node.rexpr) == "like_escape" &&
                          node.rexpr->node_case == PG_QUERY__NODE__NODE_FUNC_CALL &&
                          node.rexpr->func_call->n_args == 2;
  const std::vector<std::string> pattern = has_escape
                                               ? expressions({node.rexpr->func_call->args, 2})
                                               : std::vector{expression(*node.rexpr), quote_text("\\")};
  return fmt::format("({} {}{} {} ESCAPE {})", left, symbol.starts_with('!') ? "NOT " : "",
                     symbol.ends_with('*') ? "ILIKE" : "LIKE", pattern[0], pattern[1]);
}

std::string Writer::binary(const std::string& symbol, const PgQuery__AExpr& node) {
  static const std::set<std::string_view> alike{"+", "-", "*", "&", "|", "<<", ">>", "@>", "<@", "&&"};
  const std::string left = symbol == "||" ? shown_or_plain(*node.lexpr) : compared(*node.lexpr, *node.rexpr);
  const bool is_negated = symbol.starts_with('!');
  const std::string_view bare = std::string_view(symbol).substr(is_negated ? 1 : 0);
  if (bare == "~~" || bare == "~~*") return like(left, symbol, node);
  const auto items = is_array_column(column_named(*node.lexpr)) ? known_items(*node.rexpr) : std::nullopt;
  std::string right = symbol == "||" ? shown_or_plain(*node.rexpr) : compared(*node.rexpr, *node.lexpr);
  if (items) right = "TRY_CAST([" + comma_list(*items) + "] AS text[])";
  if (bare == "~" || bare == "~*") {
    // psql puts a table's name in lower case, and names ignore letter case.
    const bool ignores_case = bare == "~*" || column_named(*node.lexpr) == "relname";
    return fmt::format("({}regexp_matches({}, {}, '{}'))", is_negated ? "NOT " : "", left, right,
                       ignores_case ? "is" : "s");
  }
  if (symbol == "/" || symbol == "%") {
    return fmt::format("({0} {1} if({2} = 0, error('{3}: division by zero'), {2}))", left,
                       symbol == "/" ? "//" : "%", right, name_of(ErrorCode::DivisionByZero));
  }
  if (!is_comparison(symbol) && !alike.contains(symbol) && symbol != "||") return {};
  return fmt::format("({}{} {} {})", left, items ? "::text[]" : "", symbol, right);
}

std::string Writer::quantified(const std::string& symbol, const PgQuery__AExpr& node) {
  const bool needs_all = node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL;
  if (!is_comparison(symbol)) return {};
  const std::string value = expression(*node.lexpr);
  if (node.rexpr->node_case == PG_QUERY__NODE__NODE_PARAM_REF && leaves_holes_) {
    // DuckDB then finds the type of its items.
    lang::sql::given_for(*node.rexpr->param_ref, scope_->parameters, at(*node.rexpr));
    scope_->parameters->uses.at(static_cast<std::size_t>(node.rexpr->param_ref->number) - 1).is_array = true;
    return fmt::format("({} = ${})", value, node.rexpr->param_ref->number);
  }
  // Items without a type take that of the value.
  if (const auto items = known_items(*node.rexpr)) {
    if (items->empty()) return needs_all ? "true" : "false";
    if (symbol == (needs_all ? "<>" : "="))
      return fmt::format("({} {}IN ({}))", value, needs_all ? "NOT " : "", comma_list(*items));
    std::vector<std::string> tests;
    for (const std::string& item : *items) tests.push_back(fmt::format("{} {} {}", value, symbol, item));
    return fmt::format("({})", fmt::join(tests, needs_all ? " AND " : " OR "));
  }
  const std::string array = expression(*node.rexpr);
  if (symbol != (needs_all ? "<>" : "=")) {
    return fmt::format("if({3} IS NULL, NULL, {0} {1} {2} (SELECT unnest({3})))", value, symbol,
                       needs_all ? "ALL" : "ANY", array);
  }
  // Without a subquery, which DuckDB does not take in the condition of an outer join.
  return fmt::format(
      "({2}CASE WHEN len({1}) = 0 THEN false WHEN list_contains({1}, {0}) THEN true "
      "WHEN {0} IS NOT NULL AND list_count({1}) = len({1}) THEN false END)",
      value, array, needs_all ? "NOT " : "");
}

std::string Writer::subquery(const PgQuery__SubLink& node) {
  std::string rows = "(" + select(*node.subselect->select_stmt, node.testexpr == nullptr) + ")";
  if (node.sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXISTS_SUBLINK) return "(EXISTS " + rows + ")";
  if (node.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ARRAY_SUBLINK) return "(ARRAY" + rows + ")";
  if (node.testexpr == nullptr) return rows;
  const std::string symbol = node.n_oper_name == 0 ? "=" : built_in_name({node.oper_name, node.n_oper_name});
  if (!is_comparison(symbol)) return {};
  return fmt::format("({} {} {} {})", expression(*node.testexpr), symbol,
                     node.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ALL_SUBLINK ? "ALL" : "ANY", rows);
}

std::string Writer::indirection(const PgQuery__AIndirection& node) {
  std::string text = "(" + expression(*node.arg) + ")";
  for (const Node* step : Nodes(node.indirection, node.n_indirection)) {
    if (step->node_case == PG_QUERY__NODE__NODE_STRING) {
      text = fmt::format("struct_extract({}, {})", text, quote_text(step->string->sval));
    } else if (step->node_case == PG_QUERY__NODE__NODE_A_INDICES && step->a_indices->is_slice == 0) {
      // DuckDB would count a negative subscript from the end.
      text += fmt::format("[greatest({} + {}, 0)]", expression(*step->a_indices->uidx),
                          is_vector_column(column_named(*node.arg)) ? 1 : 0);
    } else {
      return {};
    }
  }
  return text;
}

}  // namespace credence::commands::introspect
