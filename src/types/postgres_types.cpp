#include <algorithm>
#include <array>

#include "credence/postgres.h"

namespace credence {

std::span<const PostgresType> postgres_types() {
  using enum TypeKind;
  // The first of each kind is the one that results have.
  static constexpr auto kTypes = std::to_array<PostgresType>({
      {25, 1009, "text", "text", -1, 'S', Text},
      {20, 1016, "int8", "bigint", 8, 'N', Integer},
      {701, 1022, "float8", "double precision", 8, 'N', Double},
      {1700, 1231, "numeric", "numeric", -1, 'N', Decimal},
      {16, 1000, "bool", "boolean", 1, 'B', Boolean},
      {1082, 1182, "date", "date", 4, 'D', Date},
      {1114, 1115, "timestamp", "timestamp without time zone", 8, 'D', Timestamp},
      {1184, 1185, "timestamptz", "timestamp with time zone", 8, 'D', Timestamp},
      {21, 1005, "int2", "smallint", 2, 'N', Integer},
      {23, 1007, "int4", "integer", 4, 'N', Integer},
      {26, 1028, "oid", "oid", 4, 'N', Integer},
      {700, 1021, "float4", "real", 4, 'N', Double},
      {18, 1002, "char", "\"char\"", 1, 'Z', Text},
      {19, 1003, "name", "name", 64, 'S', Text},
      {1042, 1014, "bpchar", "character", -1, 'S', Text},
      {1043, 1015, "varchar", "character varying", -1, 'S', Text},
      {2950, 2951, "uuid", "uuid", 16, 'U', Text},
      {22, 1006, "int2vector", "int2vector", -1, 'A', {}},
      {17, 1001, "bytea", "bytea", -1, 'U', {}},
      {114, 199, "json", "json", -1, 'U', {}},
      {3802, 3807, "jsonb", "jsonb", -1, 'U', {}},
      {1083, 1183, "time", "time without time zone", 8, 'D', {}},
      {1186, 1187, "interval", "interval", 16, 'T', {}},
  });
  return kTypes;
}

const PostgresType* find_postgres_type(Oid oid) {
  const auto all = postgres_types();
  const auto found = std::ranges::find_if(
      all, [&](const PostgresType& type) { return type.oid == oid || type.array_oid == oid; });
  return found == all.end() ? nullptr : &*found;
}

const PostgresType* find_postgres_type(std::string_view name) {
  const auto all = postgres_types();
  const auto found = std::ranges::find(all, name, &PostgresType::name);
  return found == all.end() ? nullptr : &*found;
}

const PostgresType& postgres_type(TypeKind kind) {
  return *std::ranges::find(postgres_types(), std::optional(kind), &PostgresType::kind);
}

int postgres_modifier(const Type& type) {
  return type.kind == TypeKind::Decimal ? (type.precision * 65'536) + type.scale + 4 : -1;
}

}  // namespace credence
