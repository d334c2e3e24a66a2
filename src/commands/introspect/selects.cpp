#include <fmt/format.h>

#include "base/finally.h"
#include "base/names.h"
#include "commands/introspect/writer.h"
#include "lang/limits.h"
#include "sqlgen/sql_words.h"

namespace credence::commands::introspect {
namespace {

using lang::sql::name_parts;
using sqlgen::quote_name;

// A name with a dot is none of DuckDB's, and cannot be mistaken for another kind.
std::string with_name(const std::string& name) { return quote_name("with." + name); }

std::string catalog_name(const CatalogTable& table) {
  return quote_name(fmt::format("catalog.{}", table.name));
}

std::string column_names(Nodes nodes) {
  std::vector<std::string> names;
  for (const std::string& name : name_parts(nodes)) names.push_back(quote_name(name));
  return names.empty() ? "" : "(" + comma_list(names) + ")";
}

std::string alias_of(const PgQuery__Alias* alias, const std::string& otherwise = {}) {
  if (alias == nullptr) return otherwise.empty() ? "" : " AS " + quote_name(otherwise);
  return " AS " + quote_name(alias->aliasname) + column_names({alias->colnames, alias->n_colnames});
}

// What an item of FROM calls pg_attribute. Empty if it does not read that itself.
std::string attributes_in(const Node& node) {
  if (node.node_case == PG_QUERY__NODE__NODE_JOIN_EXPR && node.join_expr->alias == nullptr) {
    const std::string left = attributes_in(*node.join_expr->larg);
    return left.empty() ? attributes_in(*node.join_expr->rarg) : left;
  }
  if (node.node_case != PG_QUERY__NODE__NODE_RANGE_VAR) return {};
  const PgQuery__RangeVar& table = *node.range_var;
  if (std::string_view(table.relname) != "pg_attribute") return {};
  if (table.alias == nullptr) return table.relname;
  return table.alias->n_colnames == 0 ? table.alias->aliasname : "";
}

// PostgreSQL happens to list a table's columns in their order, and ADBC relies on that without asking for it.
std::string order_of_columns(const lang::sql::SelectNode& node) {
  const auto is_column = [](const Node* each) { return !column_named(*each->res_target->val).empty(); };
  if (node.n_from_clause != 1 || node.n_distinct_clause + node.n_group_clause + node.n_sort_clause > 0 ||
      node.with_clause != nullptr ||
      !std::ranges::all_of(Nodes(node.target_list, node.n_target_list), is_column))
    return {};
  const std::string name = attributes_in(**node.from_clause);
  return name.empty() ? "" : fmt::format(" ORDER BY {0}.attrelid, {0}.attnum", quote_name(name));
}

}  // namespace

std::string comma_list(const std::vector<std::string>& items) {
  return fmt::format("{}", fmt::join(items, ", "));
}

Writer::Writer(const lang::sql::Statement& statement, const lang::Scope& scope, Schema& schema,
               bool leaves_holes)
    : statement_(&statement),
      scope_(&scope),
      schema_(&schema),
      functions_(schema, *scope.client),
      leaves_holes_(leaves_holes) {}

void Writer::refuse(const base::Span& span, const std::string& construct) {
  lang::sql::refuse(span, construct + " in a query of the catalogs", "docs/clients.md says what they take");
}

std::string Writer::sql() {
  std::string query = select(statement_->select());
  std::vector<std::string> tables;
  for (const CatalogTable* each : catalogs_)
    tables.push_back(catalog_name(*each) + " AS (" + select_of(*each) + ")");
  std::vector<std::string> all = facts_for(comma_list(tables), *schema_, *scope_->client, reads_widths_);
  all.insert(all.end(), tables.begin(), tables.end());
  if (all.empty()) return query;
  const PgQuery__WithClause* own = statement_->select().with_clause;
  if (own == nullptr) return "WITH " + comma_list(all) + " " + query;
  const std::string opening = own->recursive != 0 ? "WITH RECURSIVE " : "WITH ";
  return opening + comma_list(all) + ", " + query.substr(opening.size());
}

std::string Writer::with(const PgQuery__WithClause& clause) {
  const Nodes items(clause.ctes, clause.n_ctes);
  std::vector<std::string> written;
  for (const Node* item : items) {
    const PgQuery__CommonTableExpr& named = *item->common_table_expr;
    if (named.ctequery->node_case != PG_QUERY__NODE__NODE_SELECT_STMT || named.search_clause != nullptr ||
        named.cycle_clause != nullptr)
      refuse(at(*item), "this WITH query");
    if (clause.recursive != 0) named_.emplace_back(named.ctename);
    written.push_back(fmt::format("{}{} AS ({})", with_name(named.ctename),
                                  column_names({named.aliascolnames, named.n_aliascolnames}),
                                  select(*named.ctequery->select_stmt)));
    named_.emplace_back(named.ctename);
  }
  return (clause.recursive != 0 ? "WITH RECURSIVE " : "WITH ") + comma_list(written) + " ";
}

std::string Writer::select(const lang::sql::SelectNode& node, bool shows_names) {
  lang::check_limit(++depth_, lang::kMaxSqlDepth, "levels of nesting", statement_->at(0), "flatten it");
  const base::Finally leave([this, in_view = named_.size()] {
    --depth_;
    named_.resize(in_view);
  });
  if (node.into_clause != nullptr || node.n_locking_clause > 0 || node.n_window_clause > 0 ||
      node.limit_option == PG_QUERY__LIMIT_OPTION__LIMIT_OPTION_WITH_TIES)
    refuse(statement_->at(0), "INTO, FOR UPDATE, WINDOW or WITH TIES");
  std::string text = node.with_clause == nullptr ? "" : with(*node.with_clause);
  if (node.larg != nullptr) {
    const char* operation = node.op == PG_QUERY__SET_OPERATION__SETOP_EXCEPT ? "EXCEPT" : "INTERSECT";
    text += "(" + select(*node.larg, shows_names) + ") ";
    text += node.op == PG_QUERY__SET_OPERATION__SETOP_UNION ? "UNION" : operation;
    text += (node.all != 0 ? " ALL (" : " (") + select(*node.rarg, shows_names) + ")";
  } else if (node.n_values_lists > 0) {
    std::vector<std::string> rows;
    std::vector<std::string> names;
    for (const Node* row : Nodes(node.values_lists, node.n_values_lists))
      rows.push_back("(" + comma_list(expressions(lang::sql::items_of(*row))) + ")");
    while (names.size() < lang::sql::items_of(**node.values_lists).size())
      names.push_back(fmt::format("column{}", names.size() + 1));
    text += fmt::format("SELECT * FROM (VALUES {}) AS v({})", comma_list(rows), comma_list(names));
  } else {
    text += select_core(node, shows_names) + (depth_ == 1 ? order_of_columns(node) : "");
  }
  text += order_by({node.sort_clause, node.n_sort_clause});
  if (node.limit_count != nullptr) text += " LIMIT " + expression(*node.limit_count);
  if (node.limit_offset != nullptr) text += " OFFSET " + expression(*node.limit_offset);
  return text;
}

std::string Writer::select_core(const lang::sql::SelectNode& node, bool shows_names) {
  std::string text = "SELECT ";
  const Nodes distinct(node.distinct_clause, node.n_distinct_clause);
  if (!distinct.empty()) text += "DISTINCT ";
  if (!distinct.empty() && distinct[0]->node_case != PG_QUERY__NODE__NODE__NOT_SET)
    text += "ON (" + comma_list(expressions(distinct)) + ") ";
  const bool runs_once =
      &node == &statement_->select() && node.n_from_clause == 0 && node.where_clause == nullptr;
  std::vector<std::string> parts;
  for (const Node* each : Nodes(node.target_list, node.n_target_list))
    parts.push_back(target(*each->res_target, shows_names, runs_once));
  text += parts.empty() ? "true" : comma_list(parts);
  parts.clear();
  for (const Node* each : Nodes(node.from_clause, node.n_from_clause)) parts.push_back(from_item(*each));
  if (!parts.empty()) text += " FROM " + comma_list(parts);
  if (node.where_clause != nullptr) text += " WHERE " + expression(*node.where_clause);
  if (node.n_group_clause > 0)
    text += " GROUP BY " + comma_list(expressions({node.group_clause, node.n_group_clause}));
  if (node.having_clause != nullptr) text += " HAVING " + expression(*node.having_clause);
  return text;
}

std::string Writer::target(const PgQuery__ResTarget& node, bool shows_names, bool runs_once) {
  const Node& value = *node.val;
  const std::string name = *node.name != '\0' ? node.name : lang::sql::implied_name(value);
  if (column_named(value) == "*") return expression(value);
  const bool sets =
      runs_once && value.node_case == PG_QUERY__NODE__NODE_FUNC_CALL &&
      lang::sql::built_in_name({value.func_call->funcname, value.func_call->n_funcname}) == "set_config";
  // An inner query's vector is there to be taken apart.
  const bool is_shown = shows_names && (depth_ == 1 || !is_vector_column(column_named(value)));
  std::optional<std::string> text = is_shown ? shown(value) : std::nullopt;
  if (text && (column_named(value) == "indkey" || column_named(value) == "indoption")) vectors_.insert(name);
  if (!text) text = sets ? set_config(*value.func_call) : expression(value);
  return *text + " AS " + quote_name(name.empty() ? "?column?" : name);
}

std::string Writer::order_by(Nodes keys) {
  std::vector<std::string> written;
  for (const Node* key : keys) {
    const PgQuery__SortBy& sort = *key->sort_by;
    if (sort.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_USING) refuse(at(*key), "ORDER BY with USING");
    const bool descends = sort.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_DESC;
    const bool nulls_first = sort.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_DEFAULT
                                 ? descends
                                 : sort.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_FIRST;
    written.push_back(fmt::format("{} {} NULLS {}", expression(*sort.node), descends ? "DESC" : "ASC",
                                  nulls_first ? "FIRST" : "LAST"));
  }
  return written.empty() ? "" : " ORDER BY " + comma_list(written);
}

std::string Writer::from_item(const Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_RANGE_VAR: return table(*node.range_var);
    case PG_QUERY__NODE__NODE_JOIN_EXPR: return join(*node.join_expr);
    case PG_QUERY__NODE__NODE_RANGE_FUNCTION: return table_function(*node.range_function, at(node));
    case PG_QUERY__NODE__NODE_RANGE_SUBSELECT:
      return "(" + select(*node.range_subselect->subquery->select_stmt) + ")" +
             alias_of(node.range_subselect->alias);
    default: refuse(at(node), "this kind of table");
  }
}

std::string Writer::catalog(const CatalogTable& table) {
  catalogs_.insert(&table);
  return catalog_name(table);
}

std::string Writer::table(const PgQuery__RangeVar& node) {
  const base::Span span = statement_->at(node.location);
  const std::string_view schema = node.schemaname;
  const std::string alias = alias_of(node.alias, node.relname);
  if (schema.empty() && base::find_name(named_, node.relname)) return with_name(node.relname) + alias;
  const bool names_a_catalog = schema == "pg_catalog" || schema == "information_schema";
  if (!names_a_catalog && base::find_name(scope_->system->table_names(scope_->peer), node.relname)) {
    lang::sql::refuse(span, "a query of both the catalogs and the peer's tables",
                      "ask for them one after the other");
  }
  if (const CatalogTable* found = find_catalog(schema, node.relname)) return catalog(*found) + alias;
  span.fail(ErrorCode::UnknownTable, fmt::format("unknown table '{}' in the catalogs", node.relname),
            base::suggest(node.relname, [&] {
              const auto tables =
                  schema == "information_schema" ? information_schema_tables() : pg_catalog_tables();
              std::vector<std::string> names;
              for (const CatalogTable& each : tables) names.emplace_back(each.name);
              return names;
            }()));
}

std::string Writer::join(const PgQuery__JoinExpr& node) {
  static const std::map<PgQuery__JoinType, std::string_view> kinds{
      {PG_QUERY__JOIN_TYPE__JOIN_LEFT, "LEFT"},
      {PG_QUERY__JOIN_TYPE__JOIN_RIGHT, "RIGHT"},
      {PG_QUERY__JOIN_TYPE__JOIN_FULL, "FULL"},
      {PG_QUERY__JOIN_TYPE__JOIN_INNER, "INNER"}};
  std::string text = from_item(*node.larg);
  text += fmt::format(" {}{} JOIN {}", node.is_natural != 0 ? "NATURAL " : "", kinds.at(node.jointype),
                      from_item(*node.rarg));
  if (node.n_using_clause > 0) {
    text += " USING " + column_names({node.using_clause, node.n_using_clause});
  } else if (node.is_natural == 0) {
    text += " ON " + (node.quals == nullptr ? "true" : expression(*node.quals));
  }
  return "(" + text + ")" + alias_of(node.alias);
}

std::string Writer::table_function(const PgQuery__RangeFunction& node, const base::Span& span) {
  const Node& call = *lang::sql::items_of(**node.functions).front();
  if (node.n_functions > 1 || node.n_coldeflist > 0 || call.node_case != PG_QUERY__NODE__NODE_FUNC_CALL)
    refuse(span, "this function in FROM");
  const std::string name = lang::sql::implied_name(call);
  if (name == "pg_get_keywords" || name == "pg_available_extensions")
    return catalog(*find_catalog("", name)) + alias_of(node.alias, name);
  const std::string rows = function(*call.func_call);
  std::string outputs = rows + " AS " + quote_name(node.alias == nullptr ? name : node.alias->aliasname);
  if (name == "_pg_expandarray") outputs = "unnest(" + rows + ")";
  if (node.ordinality != 0) {
    // Each function that gives rows unnests a list.
    constexpr std::string_view kUnnest = "unnest";
    outputs += rows.starts_with(kUnnest)
                   ? fmt::format(", unnest(generate_series(1, len{}))", rows.substr(kUnnest.size()))
                   : ", 1";
    outputs += " AS ordinality";
  }
  return "(SELECT " + outputs + ")" + alias_of(node.alias, name);
}

}  // namespace credence::commands::introspect
