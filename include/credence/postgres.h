// What a query needs to behave as in PostgreSQL: its types and arrays, and the client that asks.

#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "credence/export.h"
#include "credence/value.h"

namespace credence {

using Oid = std::uint32_t;

/// A row of `pg_type`, and its array type.
struct PostgresType {
  Oid oid = 0;
  Oid array_oid = 0;
  std::string_view name;      ///< Such as `int8`.
  std::string_view sql_name;  ///< Such as `bigint`.
  int size = -1;              ///< In bytes, or -1 if that varies.
  char category = 'U';
  std::optional<TypeKind> kind;  ///< As which its values are read, if Credence has them.
};

CREDENCE_API std::span<const PostgresType> postgres_types();
/// By its own oid or that of its arrays. Null for any other.
CREDENCE_API const PostgresType* find_postgres_type(Oid oid);
/// Null for a name that `postgres_types` lacks.
CREDENCE_API const PostgresType* find_postgres_type(std::string_view name);
/// The type that a client is told of.
CREDENCE_API const PostgresType& postgres_type(TypeKind kind);
/// As `atttypmod` has it: the precision and scale of a decimal, and otherwise -1.
CREDENCE_API int postgres_modifier(const Type& type);

/// The name as a query must write it: in double quotes only if it is reserved or has other characters.
CREDENCE_API std::string name_in_sql(const std::string& name);

using ArrayItems = std::vector<std::optional<std::string>>;

/// Reads an array of one dimension, such as `{1,"a b",NULL}`. Throws `Error` on anything else.
CREDENCE_API ArrayItems parse_array(std::string_view text);
CREDENCE_API std::string array_text(const ArrayItems& items);

/// Who puts a query, and when.
struct Client {
  /// What `now()` and `current_date` show. By default, the time of the query.
  std::optional<std::chrono::system_clock::time_point> now;
  /// Credence's timestamps have no zone. A time that has one becomes the time on the clocks of this zone.
  std::string time_zone = "UTC";
  std::string user = "credence";
  /// For `pg_settings` and `current_setting`.
  std::map<std::string, std::string> settings;
  /// Carries out `set_config(name, value, is_local)`, which is refused without it.
  std::function<void(const std::string&, const std::string&, bool)> set;
  std::int32_t process = 0;  ///< What `pg_backend_pid()` shows.
};

}  // namespace credence
