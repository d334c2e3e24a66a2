// Writes a query of the catalogs in DuckDB's SQL. Drivers send arrays, set-returning functions and oid types,
// which the algebra lacks; and since catalogs have no conflicts, nothing needs tracing. Every node is written
// anew from the tree, and one that is not known here is refused.

#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "commands/introspect/catalogs.h"
#include "commands/introspect/functions.h"
#include "lang/sql/parameters.h"

namespace credence::commands::introspect {

using lang::sql::Node;
using lang::sql::Nodes;

class Writer {
 public:
  // What a `set_config` asks for.
  struct Setting {
    std::string name;
    std::string value;
    bool is_local = false;
  };

  // With `leaves_holes`, a parameter without a type stays `$1`, for DuckDB to find one.
  Writer(const lang::sql::Statement& statement, const lang::Scope& scope, Schema& schema, bool leaves_holes);

  std::string sql();  // selects.cpp
  [[nodiscard]] const std::vector<Setting>& settings() const { return settings_; }
  // By position, for the parameters whose place tells their type.
  [[nodiscard]] const std::map<std::size_t, Oid>& parameter_types() const { return parameter_types_; }
  // The outputs that are an `int2vector`, which ODBC takes apart only under that type.
  [[nodiscard]] const std::set<std::string>& vectors() const { return vectors_; }

 private:
  // selects.cpp
  // Without `shows_names`, a `regclass` in the select list stays an oid.
  std::string select(const lang::sql::SelectNode& node, bool shows_names = true);
  std::string with(const PgQuery__WithClause& clause);
  std::string select_core(const lang::sql::SelectNode& node, bool shows_names);
  std::string target(const PgQuery__ResTarget& node, bool shows_names, bool runs_once);
  std::string order_by(Nodes keys);
  std::string from_item(const Node& node);
  std::string table(const PgQuery__RangeVar& node);
  std::string catalog(const CatalogTable& table);
  std::string join(const PgQuery__JoinExpr& node);
  std::string table_function(const PgQuery__RangeFunction& node, const base::Span& span);

  // expressions.cpp
  std::string expression(const Node& node);
  std::vector<std::string> expressions(Nodes nodes);
  std::string dispatch(const Node& node);
  std::string column(const PgQuery__ColumnRef& node);
  std::string parameter(const PgQuery__ParamRef& node);
  [[nodiscard]] std::string literal(const Parameter& given, const base::Span& span) const;
  std::string case_when(const PgQuery__CaseExpr& node);
  std::string operation(const PgQuery__AExpr& node);
  std::string like(const std::string& left, const std::string& symbol, const PgQuery__AExpr& node);
  std::string binary(const std::string& symbol, const PgQuery__AExpr& node);
  std::string quantified(const std::string& symbol, const PgQuery__AExpr& node);
  std::string subquery(const PgQuery__SubLink& node);
  std::string indirection(const PgQuery__AIndirection& node);

  // calls.cpp
  std::string function(const PgQuery__FuncCall& node);
  std::string aggregate(const std::string& name, const PgQuery__FuncCall& node);
  std::string cast(const PgQuery__TypeCast& node);
  // As a client is to see it: a `regclass` as a name, and a vector with blanks between its items.
  std::optional<std::string> shown(const Node& node);
  std::string shown_or_plain(const Node& node);
  // As an operand beside `other`: a `regproc` as an oid, unless that is a name.
  std::string compared(const Node& node, const Node& other);
  std::string function_oid(const Node& node);
  // Empty unless it is a cast to `regproc`, or of one to a number.
  std::string function_cast(const Node& value, const std::string& type);
  std::string formatted(const PgQuery__FuncCall& node);
  std::string set_config(const PgQuery__FuncCall& node);
  // Of a constant or a parameter, and otherwise nothing.
  std::optional<Parameter> known_value(const Node& node);
  // The items of an array that such a value spells.
  std::optional<std::vector<std::string>> known_items(const Node& node);
  void note_type(const Node& node, Oid type);

  [[nodiscard]] base::Span at(const Node& node) const { return statement_->at(node); }
  [[noreturn]] static void refuse(const base::Span& span, const std::string& construct);

  const lang::sql::Statement* statement_;
  const lang::Scope* scope_;
  Schema* schema_;
  Functions functions_;
  bool leaves_holes_;
  std::size_t depth_ = 0;
  std::size_t written_ = 0;
  std::vector<std::string> named_;  // The WITH queries in view.
  std::set<const CatalogTable*> catalogs_;
  bool reads_widths_ = false;
  std::vector<Setting> settings_;
  std::set<std::string> vectors_;
  std::map<std::size_t, Oid> parameter_types_;
};

// The last part of a column's name. Empty for any other node.
std::string column_named(const Node& node);
// For a type of PostgreSQL. Empty if it has none here.
std::string duckdb_type(std::string_view name);
std::vector<std::string> quoted_items(std::string_view array);
std::string comma_list(const std::vector<std::string>& items);

}  // namespace credence::commands::introspect
