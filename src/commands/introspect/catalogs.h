// The tables of `pg_catalog` and `information_schema`, each a query in DuckDB's SQL over a few lists of
// facts:
// `_relation`, `_column`, `_key`, `_type`, `_function`, `_setting`, `_word` and `_session`.

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "commands/introspect/schema.h"

namespace credence::commands::introspect {

struct CatalogTable {
  std::string_view name;
  Oid oid = 0;  // PostgreSQL's, where a client may look for it.
  // Each is `name type = expression;`. Without an expression it is null.
  std::string_view columns;
  std::string_view from;  // Empty for a table without rows.
};

std::span<const CatalogTable> pg_catalog_tables();
std::span<const CatalogTable> information_schema_tables();

// Without a schema, it is `pg_catalog`. Null if there is none.
const CatalogTable* find_catalog(std::string_view schema, std::string_view name);
std::string select_of(const CatalogTable& table);
// Whether some catalog has an array of that name. A vector is one whose subscripts start at 0.
bool is_array_column(std::string_view name);
bool is_vector_column(std::string_view name);
// Whether it is a `regproc`. The catalogs hold the function's name there.
bool is_function_column(std::string_view name);
// The functions that read and write each type, which are all that `pg_proc` lists. Drivers tell types by
// them.
std::vector<std::pair<Oid, std::string>> type_functions();

// The items of a WITH for those lists that `selects` names. A relation's width is null without `has_widths`,
// so that listing the tables reads no source.
std::vector<std::string> facts_for(std::string_view selects, Schema& schema, const Client& client,
                                   bool has_widths);

}  // namespace credence::commands::introspect
