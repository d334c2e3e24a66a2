#include "engine/postgres/tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/names.h"
#include "sqlgen/sql_words.h"
#include "types/batch.h"

namespace credence::engine {

namespace {

// `stored` is the column's name, type, kind of type, and whether equal text is equal byte by byte.
std::optional<algebra::StoredTable::UserColumn> conversion(const std::vector<std::string>& stored,
                                                           const Type& declared) {
  using enum TypeKind;
  using Converted = algebra::StoredTable::UserColumn;
  const std::string& name = stored[0];
  const std::string& type = stored[1];
  Converted cast{name, "CAST(", " AS " + sqlgen::type_name(declared, SqlDialect::Postgres) + ")"};
  const bool is_whole = type == "smallint" || type == "integer" || type == "bigint";
  if (declared.kind == Text) {
    const bool is_text = (type == "text" || type.starts_with("character varying")) && !type.ends_with(']');
    const bool is_exact = is_text || type == "uuid" || is_whole || stored[2] == "e";
    return is_exact && stored[3] == "t"
               ? std::optional(Converted{name, "(CAST(", R"( AS text) COLLATE "C"))", is_text})
               : std::nullopt;
  }
  if (declared.kind == Decimal ? type == fmt::format("numeric({},{})", declared.precision, declared.scale)
                               : type == sqlgen::type_name(declared, SqlDialect::Postgres))
    return Converted{name, "", ""};
  if (declared.kind == Integer && is_whole) return cast;
  if (declared.kind == Double && type == "real")
    return Converted{name, "CAST(CAST(", " AS text) AS double precision)"};
  if (declared.kind == Timestamp && (type.starts_with("timestamp") || type == "date") && !type.ends_with(']'))
    return cast;
  return std::nullopt;
}

// PostgreSQL's types have a few values that ours lack.
std::string lacks_type(const std::string& column, const Type& type) {
  if (type.kind == TypeKind::Decimal) return column + " = 'NaN'";
  if (type.kind != TypeKind::Date && type.kind != TypeKind::Timestamp) return "false";
  return fmt::format("{0} < '0001-01-01' OR {0} >= '10000-01-01'", column);
}

}  // namespace

bool is_same_database(const std::string& a, const std::string& b) {
  std::map<std::string, std::string> first = parse_conninfo(a);
  std::map<std::string, std::string> second = parse_conninfo(b);
  return std::ranges::all_of(std::array{"host", "hostaddr", "port", "dbname", "user", "service", "options"},
                             [&](const char* name) { return first[name] == second[name]; });
}

std::optional<algebra::StoredTable> find_user_table(PostgresConnection& connection, const std::string& table,
                                                    std::span<const Column> columns, std::string& obstacle) {
  const auto stored = connection.ask(fmt::format(R"(
      SELECT attname, format_type(atttypid, atttypmod), typtype, coalesce(collisdeterministic, true), nspname, relname
      FROM pg_attribute JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_collation l ON l.oid = attcollation
        JOIN pg_class r ON r.oid = attrelid JOIN pg_namespace s ON s.oid = r.relnamespace
      WHERE attrelid = {} AND attnum > 0 AND NOT attisdropped)",
                                                 kNamedTable),
                                     {table});
  if (stored.empty()) return std::nullopt;
  algebra::StoredTable found{
      .name = sqlgen::quote_name(stored[0][4]) + "." + sqlgen::quote_name(stored[0][5]),
      .width = columns.size(),
      .types = types::types_of(columns)};
  std::string counts = "count(*)";
  for (const Column& column : columns) {
    const auto is_it = [&](const std::vector<std::string>& each) {
      return base::same_name(each[0], column.name);
    };
    if (std::ranges::count_if(stored, is_it) != 1) return std::nullopt;
    const auto converted = conversion(*std::ranges::find_if(stored, is_it), column.type);
    if (!converted) {
      obstacle = column.name;
      return std::nullopt;
    }
    found.user_columns.push_back(*converted);
    counts += fmt::format(", count({0}), count(*) FILTER (WHERE {1})", sqlgen::quote_name(converted->name),
                          lacks_type(sqlgen::quote_name(converted->name), column.type));
  }
  const std::vector<std::string> sizes =
      connection.ask(fmt::format("SELECT {} FROM {}", counts, found.name)).at(0);
  found.size = std::stoull(sizes.front());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    found.filled.push_back(sizes[(2 * i) + 1] == sizes.front());
    if (sizes[(2 * i) + 2] != "0") obstacle = columns[i].name;
  }
  return obstacle.empty() ? std::optional(found) : std::nullopt;
}

}  // namespace credence::engine
