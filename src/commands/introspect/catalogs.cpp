#include "commands/introspect/catalogs.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/names.h"
#include "sqlgen/sql_words.h"

namespace credence::commands::introspect {
namespace {

using sqlgen::quote_text;

struct ColumnSpec {
  std::string_view name;
  std::string type;  // In DuckDB.
  std::string_view value = "NULL";
};

std::vector<ColumnSpec> specs_of(std::string_view text) {
  std::vector<ColumnSpec> specs;
  for (std::size_t end = 0; (end = text.find(';')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    std::string_view rest = text.substr(0, end);
    const auto word = [&] {
      rest.remove_prefix(std::min(rest.find_first_not_of(" \n"), rest.size()));
      const std::string_view taken = rest.substr(0, rest.find_first_of(" \n"));
      rest.remove_prefix(taken.size());
      return taken;
    };
    ColumnSpec& spec = specs.emplace_back(ColumnSpec{word(), std::string(word())});
    if (spec.type.starts_with("oid")) spec.type.replace(0, 3, "uinteger");
    if (word() == "=") spec.value = rest;
  }
  return specs;
}

// Each row is its values, with commas between.
std::string list_of(std::string_view name, std::string_view columns, const std::vector<std::string>& rows) {
  std::vector<std::string> outputs;
  for (const ColumnSpec& spec : specs_of(columns)) {
    outputs.push_back(fmt::format("CAST({} AS {}) AS {}",
                                  rows.empty() ? "NULL" : fmt::format("#{}", outputs.size() + 1), spec.type,
                                  sqlgen::quote_name(spec.name)));
  }
  return fmt::format(
      "{} AS (SELECT {} {})", name, fmt::join(outputs, ", "),
      rows.empty() ? "WHERE false" : fmt::format("FROM (VALUES ({}))", fmt::join(rows, "), (")));
}

std::string relation_list(Schema& schema, bool has_widths) {
  std::vector<std::string> rows;
  for (const Relation& relation : schema.relations()) {
    bool has_index = false;
    bool has_reference = false;
    for (const DeclaredKey& key : schema.keys()) {
      has_index = has_index || (key.relation == &relation && key.has_index());
      has_reference =
          has_reference || key.parent == &relation || (key.relation == &relation && !key.has_index());
    }
    const std::optional<std::string>& definition = relation.definition;
    rows.push_back(fmt::format("{}, {}, '{}', {}, {}, {}, {}", relation.oid, quote_text(relation.name),
                               relation.is_view ? 'v' : 'r', definition ? quote_text(*definition) : "NULL",
                               has_index, has_reference,
                               has_widths ? std::to_string(schema.columns(relation).size()) : "NULL"));
  }
  for (const DeclaredKey& key : schema.keys()) {
    if (!key.has_index()) continue;
    rows.push_back(fmt::format("{}, {}, 'i', NULL, false, false, {}", key.index_oid(), quote_text(key.name),
                               key.columns.size()));
  }
  return list_of("_relation",
                 "id oid; name text; kind text; query text; has_index bool; has_reference bool; width int2;",
                 rows);
}

std::string column_list(Schema& schema) {
  std::vector<std::string> rows;
  const auto add = [&](Oid owner, const Relation& relation, std::size_t place, const Column& column) {
    rows.push_back(fmt::format(
        "{}, {}, {}, {}, {}, {}, {}", owner, owner == relation.oid ? quote_text(relation.name) : "NULL",
        place, quote_text(column.name), postgres_type(column.type.kind).oid, postgres_modifier(column.type),
        owner == relation.oid && base::find_name(relation.not_null, column.name)));
  };
  for (const Relation& relation : schema.relations()) {
    std::size_t place = 0;
    for (const Column& column : schema.columns(relation)) add(relation.oid, relation, ++place, column);
  }
  for (const DeclaredKey& key : schema.keys()) {
    if (!key.has_index()) continue;
    std::size_t place = 0;
    for (const std::size_t position : schema.positions(*key.relation, key.columns))
      add(key.index_oid(), *key.relation, ++place, schema.columns(*key.relation)[position - 1]);
  }
  return list_of(
      "_column",
      "owner oid; owner_name text; place int2; label text; type_id oid; modifier int4; filled bool;", rows);
}

std::string key_list(Schema& schema) {
  std::vector<std::string> rows;
  const auto side = [&](const Relation* relation, const std::vector<std::string>& names) -> std::string {
    if (relation == nullptr) return "0, NULL, NULL";
    return fmt::format("{}, {}, [{}]", relation->oid, quote_text(relation->name),
                       fmt::join(schema.positions(*relation, names), ", "));
  };
  for (const DeclaredKey& key : schema.keys()) {
    const DeclaredKey* indexed = key.has_index() ? &key : schema.referenced_by(key);
    rows.push_back(
        fmt::format("{}, {}, '{}', {}, {}, {}, {}, {}, {}, {}", key.oid, quote_text(key.name), key.type,
                    side(key.relation, key.columns), side(key.parent, key.parent_columns),
                    indexed == nullptr ? 0 : indexed->index_oid(),
                    indexed == nullptr ? "NULL" : quote_text(indexed->name), key.cascades, key.nulls_distinct,
                    key.has_index() ? quote_text(index_definition(schema, key)) : "NULL"));
  }
  return list_of("_key",
                 "id oid; name text; kind text; child oid; child_name text; places int2[]; parent oid; "
                 "parent_name text; "
                 "parent_places int2[]; index_id oid; index_name text; cascades bool; nulls_distinct bool; "
                 "index_text text;",
                 rows);
}

// What the names of a type's functions begin with.
std::string function_stem(const PostgresType& type) {
  static const std::set<std::string_view> with_a_gap{"numeric", "date",  "timestamp", "timestamptz", "uuid",
                                                     "json",    "jsonb", "time",      "interval"};
  return std::string(type.name) + (with_a_gap.contains(type.name) ? "_" : "");
}

std::string type_list() {
  std::vector<std::string> rows;
  for (const PostgresType& type : postgres_types()) {
    rows.push_back(fmt::format("{}, '{}', '{}', {}, '{}', 0, {}, '{}'", type.oid, type.name, type.sql_name,
                               type.size, type.category, type.array_oid, function_stem(type)));
    rows.push_back(fmt::format("{}, '_{}', '{}[]', -1, 'A', {}, 0, 'array_'", type.array_oid, type.name,
                               type.sql_name, type.oid));
  }
  return list_of(
      "_type",
      "id oid; name text; sql_name text; size int2; category text; item oid; array_id oid; stem text;", rows);
}

std::string function_list() {
  std::vector<std::string> rows;
  for (const auto& [oid, name] : type_functions()) rows.push_back(fmt::format("{}, '{}'", oid, name));
  return list_of("_function", "id oid; name text;", rows);
}

template <class Map>
std::string pair_list(std::string_view name, const Map& pairs) {
  std::vector<std::string> rows;
  for (const auto& [key, value] : pairs)
    rows.push_back(quote_text(key) + ", " + quote_text(fmt::to_string(value)));
  return list_of(name, "label text; content text;", rows);
}

}  // namespace

const CatalogTable* find_catalog(std::string_view schema, std::string_view name) {
  if (!schema.empty() && schema != "pg_catalog" && schema != "information_schema") return nullptr;
  const auto tables = schema == "information_schema" ? information_schema_tables() : pg_catalog_tables();
  const auto found = std::ranges::find(tables, name, &CatalogTable::name);
  return found == tables.end() ? nullptr : &*found;
}

std::string select_of(const CatalogTable& table) {
  std::vector<std::string> outputs;
  for (const ColumnSpec& spec : specs_of(table.columns))
    outputs.push_back(
        fmt::format("CAST({} AS {}) AS {}", spec.value, spec.type, sqlgen::quote_name(spec.name)));
  return fmt::format("SELECT {} {}{}", fmt::join(outputs, ", "), table.from.empty() ? "WHERE false" : "FROM ",
                     table.from);
}

bool is_array_column(std::string_view name) {
  static const std::set<std::string_view> names = [] {
    std::set<std::string_view> found;
    for (const CatalogTable& table : pg_catalog_tables()) {
      for (const ColumnSpec& spec : specs_of(table.columns)) {
        if (spec.type.ends_with("[]")) found.insert(spec.name);
      }
    }
    return found;
  }();
  return names.contains(name);
}

bool is_vector_column(std::string_view name) {
  return name == "indkey" || name == "indoption" || name == "indclass" || name == "indcollation" ||
         name == "proargtypes";
}

bool is_function_column(std::string_view name) {
  return name == "typinput" || name == "typoutput" || name == "typreceive" || name == "typsend" ||
         name == "typsubscript";
}

std::vector<std::pair<Oid, std::string>> type_functions() {
  constexpr Oid kFirst = 9000;  // Clients know them by name, so the oids are our own.
  std::vector<std::pair<Oid, std::string>> functions{{kFirst, "array_subscript_handler"}};
  const auto add = [&](const std::string& stem) {
    for (const char* ending : {"in", "out", "recv", "send"})
      functions.emplace_back(functions.back().first + 1, stem + ending);
  };
  add("array_");
  for (const PostgresType& type : postgres_types()) add(function_stem(type));
  return functions;
}

std::vector<std::string> facts_for(std::string_view selects, Schema& schema, const Client& client,
                                   bool has_widths) {
  const auto needs = [&](const std::string& name) {
    return selects.find(' ' + name) != std::string_view::npos;
  };
  std::vector<std::string> lists;
  if (needs("_relation")) lists.push_back(relation_list(schema, has_widths));
  if (needs("_column")) lists.push_back(column_list(schema));
  if (needs("_key")) lists.push_back(key_list(schema));
  if (needs("_type")) lists.push_back(type_list());
  if (needs("_function")) lists.push_back(function_list());
  if (needs("_setting")) lists.push_back(pair_list("_setting", client.settings));
  if (needs("_word")) lists.push_back(pair_list("_word", keywords()));
  if (needs("_session")) {
    lists.push_back(list_of("_session", "db text; caller text;",
                            {quote_text(schema.database()) + ", " + quote_text(client.user)}));
  }
  return lists;
}

}  // namespace credence::commands::introspect
