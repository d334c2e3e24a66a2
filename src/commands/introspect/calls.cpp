// Calls and casts, and the values that they need to know.

#include <fmt/format.h>

#include "commands/introspect/writer.h"
#include "sqlgen/sql_words.h"
#include "types/value_text.h"

namespace credence::commands::introspect {
namespace {

using lang::sql::built_in_name;
using sqlgen::quote_text;

std::string type_named(const PgQuery__TypeCast& node) {
  return built_in_name({node.type_name->names, node.type_name->n_names});
}

// Such as regclass, if the node has such a type.
std::string oid_alias_of(const Node& node) {
  std::string type;
  if (node.node_case == PG_QUERY__NODE__NODE_TYPE_CAST && node.type_cast->type_name->n_array_bounds == 0)
    type = type_named(*node.type_cast);
  if (node.node_case == PG_QUERY__NODE__NODE_FUNC_CALL && lang::sql::implied_name(node).starts_with("to_"))
    type = lang::sql::implied_name(node).substr(3);
  return Functions::is_oid_alias(type) ? type : "";
}

bool is_function_name(const Node& node) {
  return is_function_column(column_named(node)) ||
         (node.node_case == PG_QUERY__NODE__NODE_TYPE_CAST && type_named(*node.type_cast) == "regproc");
}

}  // namespace

std::string duckdb_type(std::string_view name) {
  static const std::map<std::string_view, std::string> types{{"text", "text"},
                                                             {"varchar", "text"},
                                                             {"name", "text"},
                                                             {"char", "text"},
                                                             {"bpchar", "text"},
                                                             {"int2", "int2"},
                                                             {"int4", "int4"},
                                                             {"int8", "int8"},
                                                             {"oid", "uinteger"},
                                                             {"bool", "bool"},
                                                             {"float4", "float4"},
                                                             {"float8", "float8"},
                                                             {"date", "date"},
                                                             {"timestamp", "timestamp"},
                                                             {"information_schema.sql_identifier", "text"},
                                                             {"information_schema.character_data", "text"},
                                                             {"information_schema.yes_or_no", "text"},
                                                             {"information_schema.cardinal_number", "int4"}};
  const auto found = types.find(name);
  return found == types.end() ? "" : found->second;
}

std::vector<std::string> quoted_items(std::string_view array) {
  std::vector<std::string> items;
  for (const std::optional<std::string>& item : parse_array(array))
    items.push_back(item ? quote_text(*item) : "NULL");
  return items;
}

std::optional<Parameter> Writer::known_value(const Node& node) {
  if (node.node_case == PG_QUERY__NODE__NODE_PARAM_REF)
    return lang::sql::given_for(*node.param_ref, scope_->parameters, at(node));
  if (node.node_case != PG_QUERY__NODE__NODE_A_CONST) return std::nullopt;
  const PgQuery__AConst& constant = *node.a_const;
  if (constant.val_case == PG_QUERY__A__CONST__VAL_BOOLVAL)
    return Parameter{constant.boolval->boolval != 0 ? "true" : "false", TypeKind::Boolean};
  if (constant.val_case == PG_QUERY__A__CONST__VAL_SVAL) return Parameter{constant.sval->sval, std::nullopt};
  return std::nullopt;
}

std::optional<std::vector<std::string>> Writer::known_items(const Node& node) {
  const std::optional<Parameter> value = known_value(node);
  if (!value || !value->text) return std::nullopt;
  return quoted_items(*value->text);
}

void Writer::note_type(const Node& node, Oid type) {
  if (node.node_case == PG_QUERY__NODE__NODE_PARAM_REF)
    parameter_types_.emplace(static_cast<std::size_t>(node.param_ref->number) - 1, type);
}

std::optional<std::string> Writer::shown(const Node& node) {
  if (is_vector_column(column_named(node))) return fmt::format("array_to_string({}, ' ')", expression(node));
  const std::string alias = oid_alias_of(node);
  return alias.empty() ? std::nullopt : std::optional(functions_.name_of(alias, expression(node)));
}

std::string Writer::shown_or_plain(const Node& node) {
  const std::optional<std::string> text = shown(node);
  return text ? *text : expression(node);
}

std::string Writer::function_oid(const Node& node) {
  return fmt::format("coalesce({}, 0::uinteger)", functions_.oid_of("regproc", expression(node), false));
}

std::string Writer::function_cast(const Node& value, const std::string& type) {
  if (type == "regproc") {
    const std::string given = fmt::format("replace({}::text, 'pg_catalog.', '')", expression(value));
    return fmt::format("coalesce({}, {})", functions_.name_of(type, "TRY_CAST(" + given + " AS uinteger)"),
                       given);
  }
  if (!is_function_name(value) || (type != "oid" && type != "int4" && type != "int8")) return {};
  return fmt::format("CAST({} AS {})", function_oid(value), duckdb_type(type));
}

std::string Writer::compared(const Node& node, const Node& other) {
  if (!is_function_name(node) || is_function_name(other)) return expression(node);
  const std::optional<Parameter> value = known_value(other);
  const bool is_name = value && !types::parse_integer(value->text.value_or(""));
  return is_name ? expression(node) : function_oid(node);
}

// PostgreSQL's format(), with %s, %I and %L, each perhaps with a position.
std::string Writer::formatted(const PgQuery__FuncCall& node) {
  const base::Span span = statement_->at(node.location);
  const Nodes args(node.args, node.n_args);
  const std::optional<Parameter> pattern = args.empty() ? std::nullopt : known_value(*args[0]);
  if (!pattern || !pattern->text) refuse(span, "format without a constant pattern");
  std::vector<std::string> parts;
  std::string_view rest = *pattern->text;
  for (std::size_t next = 1, mark = 0; (mark = rest.find('%')) != std::string_view::npos;
       rest.remove_prefix(1)) {
    parts.push_back(quote_text(rest.substr(0, mark + (rest.substr(mark).starts_with("%%") ? 1 : 0))));
    rest.remove_prefix(mark + 1);
    if (rest.starts_with('%')) continue;
    if (const auto position = types::parse_integer(rest.substr(0, rest.find('$')));
        position && rest.find('$') != std::string_view::npos) {
      next = static_cast<std::size_t>(*position);
      rest.remove_prefix(rest.find('$') + 1);
    }
    if (rest.empty() || std::string_view("sIL").find(rest[0]) == std::string_view::npos || next == 0 ||
        next >= args.size())
      refuse(span, "this pattern of format");
    const std::array value{as_text(shown_or_plain(*args[next++]))};
    const std::string quoted =
        functions_.call(rest[0] == 'I' ? "quote_ident" : "quote_literal", value).value_or("");
    parts.push_back(
        rest[0] == 's'
            ? value[0]
            : fmt::format("coalesce({}, {})", quoted,
                          rest[0] == 'L' ? "'NULL'" : "error('a null cannot be formatted as a name')"));
  }
  parts.push_back(quote_text(rest));
  return "concat(" + comma_list(parts) + ")";
}

std::string Writer::cast(const PgQuery__TypeCast& node) {
  const std::string name = type_named(node);
  const bool is_array = node.type_name->n_array_bounds > 0;
  if (const PostgresType* known = find_postgres_type(name))
    note_type(*node.arg, is_array ? known->array_oid : known->oid);
  if (Functions::is_oid_alias(name) && !is_array) return functions_.oid_of(name, expression(*node.arg), true);
  if (const std::string function = is_array ? "" : function_cast(*node.arg, name); !function.empty())
    return function;
  const std::optional<Parameter> known = known_value(*node.arg);
  if (known && !is_array && (name == "timestamptz" || name == "numeric") && node.type_name->n_typmods == 0)
    return literal({known->text, find_postgres_type(name)->kind, false, name == "timestamptz"},
                   at(*node.arg));
  const std::string type = duckdb_type(name);
  const Nodes modifiers(node.type_name->typmods, node.type_name->n_typmods);
  if (type.empty() || (!modifiers.empty() && type != "text"))
    refuse(statement_->at(node.type_name->location), "this type");
  if (is_array) {
    const auto items = known_items(*node.arg);
    return fmt::format("CAST({} AS {}[])", items ? "[" + comma_list(*items) + "]" : expression(*node.arg),
                       type);
  }
  if (type != "text") return fmt::format("CAST({} AS {})", expression(*node.arg), type);
  std::optional<std::string> text = shown(*node.arg);
  if (!text) {
    const bool is_scalar = known || (node.arg->node_case == PG_QUERY__NODE__NODE_TYPE_CAST &&
                                     node.arg->type_cast->type_name->n_array_bounds == 0);
    text =
        is_scalar ? fmt::format("CAST({} AS text)", expression(*node.arg)) : as_text(expression(*node.arg));
  }
  if (name == "char") return fmt::format("left({}, 1)", *text);
  return modifiers.empty() ? "(" + *text + ")"
                           : fmt::format("left({}, {})", *text, expression(*modifiers[0]));
}

std::string Writer::aggregate(const std::string& name, const PgQuery__FuncCall& node) {
  constexpr unsigned kHasFrame = 1;
  std::vector<std::string> args;
  for (const Node* arg : Nodes(node.args, node.n_args))
    args.push_back(name == "string_agg" ? shown_or_plain(*arg) : expression(*arg));
  std::string text =
      fmt::format("{}({}{}{})", name, node.agg_distinct != 0 ? "DISTINCT " : "",
                  node.agg_star != 0 ? "*" : comma_list(args), order_by({node.agg_order, node.n_agg_order}));
  if (node.agg_filter != nullptr) text += " FILTER (WHERE " + expression(*node.agg_filter) + ")";
  if (node.over == nullptr) return text;
  const PgQuery__WindowDef& window = *node.over;
  if (*window.name != '\0' || *window.refname != '\0' ||
      (static_cast<unsigned>(window.frame_options) & kHasFrame) != 0)
    refuse(statement_->at(node.location), "a named window or a frame");
  text += " OVER (";
  if (window.n_partition_clause > 0)
    text += "PARTITION BY " + comma_list(expressions({window.partition_clause, window.n_partition_clause}));
  return text + order_by({window.order_clause, window.n_order_clause}) + ")";
}

std::string Writer::function(const PgQuery__FuncCall& node) {
  const base::Span span = statement_->at(node.location);
  const std::string name = built_in_name({node.funcname, node.n_funcname});
  if (node.func_variadic != 0 || node.agg_within_group != 0) refuse(span, "VARIADIC or WITHIN GROUP");
  if (const std::optional<std::string> own = aggregate_named(name)) return aggregate(*own, node);
  if (name == "format") return formatted(node);
  const Nodes args(node.args, node.n_args);
  const bool takes_names = name.starts_with("concat");
  std::vector<std::string> written;
  for (const Node* arg : args) written.push_back(takes_names ? shown_or_plain(*arg) : expression(*arg));
  const std::optional<std::string> text = functions_.call(name, written);
  if (!text || node.over != nullptr || node.agg_filter != nullptr || node.agg_distinct != 0 ||
      node.n_agg_order > 0)
    refuse(span, fmt::format("this call of {}", name));
  const bool gives_subscripts = name == "generate_subscripts" || name == "array_lower" ||
                                name == "array_upper" || name == "array_position";
  return gives_subscripts && is_vector_column(column_named(*args[0])) ? "(" + *text + " - 1)" : *text;
}

std::string Writer::set_config(const PgQuery__FuncCall& node) {
  std::vector<std::string> values;
  for (const Node* arg : Nodes(node.args, node.n_args)) {
    const bool is_flag = values.size() == 2;
    note_type(*arg, postgres_type(is_flag ? TypeKind::Boolean : TypeKind::Text).oid);
    if (const std::optional<Parameter> value = known_value(*arg))
      values.push_back(value->text.value_or(is_flag ? "false" : ""));
  }
  if (node.n_args != 3 || values.size() != 3 || !scope_->client->set)
    refuse(statement_->at(node.location), "this call of set_config");
  settings_.push_back(
      {values[0], values[1], std::get<bool>(types::parse_sql_value(values[2], TypeKind::Boolean))});
  return quote_text(values[1]);
}

}  // namespace credence::commands::introspect
