#include "commands/introspect/functions.h"

#include <fmt/format.h>

#include <set>

#include "base/unicode.h"
#include "commands/introspect/catalogs.h"
#include "sqlgen/sql_words.h"

namespace credence::commands::introspect {
namespace {

using sqlgen::quote_text;

// By name and number of arguments. `@0` is the first argument, and `@*` all of them.
using Templates = std::map<std::pair<std::string_view, std::size_t>, std::string_view>;
constexpr std::size_t kAnyNumber = ~std::size_t{0};

const Templates& general_templates() {
  static const Templates all{
      {{"abs", 1}, "abs(@0)"},
      {{"array_cat", 2}, "list_concat(@0, @1)"},
      {{"array_length", 2}, "if(@1 = 1, nullif(len(@0), 0), NULL)::int4"},
      {{"array_lower", 2}, "if(@1 = 1 AND len(@0) > 0, 1, NULL)"},
      {{"array_position", 2}, "list_position(@0, @1)"},
      {{"array_to_string", 2},
       "if(@0 IS NULL, NULL, coalesce(list_aggregate(@0::text[], 'string_agg', @1), ''))"},
      {{"array_upper", 2}, "if(@1 = 1, nullif(len(@0), 0), NULL)::int4"},
      {{"btrim", 1}, "trim(@0, ' ')"},
      {{"btrim", 2}, "trim(@0, @1)"},
      {{"cardinality", 1}, "len(@0)::int4"},
      {{"char_length", 1}, "length(@0)::int4"},
      {{"concat", kAnyNumber}, "concat(@*)"},
      {{"concat_ws", kAnyNumber}, "concat_ws(@*)"},
      {{"generate_series", 2},
       "unnest(generate_series(@0, if(@1 - @0 > 1000000, error('this series is too long'), @1)))"},
      {{"generate_subscripts", 2}, "unnest(generate_series(1, if(@1 = 1, len(@0), 0))::int4[])"},
      {{"json_build_object", kAnyNumber}, "json_object(@*)::text"},
      {{"left", 2}, "left(@0, @1)"},
      {{"length", 1}, "length(@0)::int4"},
      {{"lower", 1}, "lower(@0)"},
      {{"ltrim", 1}, "ltrim(@0, ' ')"},
      {{"ltrim", 2}, "ltrim(@0, @1)"},
      {{"md5", 1}, "md5(@0)"},
      {{"parse_ident", 1},
       R"sql(if(regexp_full_match(@0, '(\s*("([^"]|"")+"|[\pL_][\pL\pN_$]*)\s*\.)*\s*("([^"]|"")+"|[\pL_][\pL\pN_$]*)\s*') IS NOT FALSE,
          list_transform(regexp_extract_all(@0, '"(?:[^"]|"")+"|[^."\s]+'),
            lambda part: if(starts_with(part, '"'), replace(part[2:-2], '""', '"'), lower(part))),
          error('string is not a valid identifier: "' || @0 || '"')))sql"},
      {{"position", 2}, "strpos(@0, @1)::int4"},
      {{"regexp_replace", 3}, "regexp_replace(@*)"},
      {{"regexp_replace", 4}, "regexp_replace(@*)"},
      {{"replace", 3}, "replace(@*)"},
      {{"right", 2}, "right(@0, @1)"},
      {{"rtrim", 1}, "rtrim(@0, ' ')"},
      {{"rtrim", 2}, "rtrim(@0, @1)"},
      {{"split_part", 3}, "split_part(@*)"},
      {{"starts_with", 2}, "starts_with(@0, @1)"},
      {{"string_to_array", 2}, "if(@0 = '', [], string_split(@0, @1))"},
      {{"strpos", 2}, "strpos(@0, @1)::int4"},
      {{"substring", 2}, "substring(@0, if(@1::int8 < 1, 1, @1::int8))"},
      {{"substring", 3},
       "if(@1::int8 >= 1, substring(@0, @1::int8, @2::int8), left(@0, greatest(@1::int8 + @2::int8 - 1, "
       "0)))"},
      {{"translate", 3}, "translate(@*)"},
      {{"unnest", 1}, "unnest(@0)"},
      {{"upper", 1}, "upper(@0)"}};
  return all;
}

const Templates& catalog_templates() {
  static const Templates all{{{"current_schema", 0}, "'public'"},
                             {{"current_schemas", 1}, "if(@0, ['pg_catalog', 'public'], ['public'])"},
                             {{"information_schema._pg_expandarray", 1},
                              "unnest(list_transform(@0, lambda x, n: struct_pack(x := x, n := n::int4)))"},
                             {{"pg_advisory_unlock_all", 0}, "''"},
                             {{"pg_client_encoding", 0}, "'UTF8'"},
                             {{"pg_encoding_to_char", 1}, "if(@0 = 6, 'UTF8', NULL)"},
                             {{"pg_is_in_recovery", 0}, "false"},
                             {{"pg_my_temp_schema", 0}, "0::uinteger"},
                             {{"pg_is_other_temp_schema", 1}, "false"},
                             {{"pg_partition_ancestors", 1}, "unnest([]::uinteger[])"},
                             {{"pg_relation_is_publishable", 1}, "false"},
                             {{"pg_collation_is_visible", 1}, "true"},
                             {{"pg_function_is_visible", 1}, "true"},
                             {{"pg_table_is_visible", 1}, "true"},
                             {{"pg_type_is_visible", 1}, "true"},
                             {{"pg_has_role", kAnyNumber}, "true"}};
  return all;
}

// They tell of what a peer does not have, or does not know without reading it.
const std::map<std::string_view, std::string_view>& null_functions() {
  static const std::map<std::string_view, std::string_view> types{
      {"col_description", "text"},           {"obj_description", "text"},
      {"shobj_description", "text"},         {"pg_get_expr", "text"},
      {"pg_get_function_arguments", "text"}, {"pg_get_function_result", "text"},
      {"pg_get_partkeydef", "text"},         {"pg_get_ruledef", "text"},
      {"pg_get_serial_sequence", "text"},    {"pg_get_statisticsobjdef_columns", "text"},
      {"pg_get_triggerdef", "text"},         {"pg_database_size", "int8"},
      {"pg_relation_size", "int8"},          {"pg_table_size", "int8"},
      {"pg_total_relation_size", "int8"}};
  return types;
}

std::optional<std::string> from_templates(const Templates& templates, const std::string& name,
                                          std::span<const std::string> args) {
  auto found = templates.find({name, args.size()});
  if (found == templates.end()) found = templates.find({name, kAnyNumber});
  if (found == templates.end()) return std::nullopt;
  std::string text;
  for (std::string_view rest = found->second; !rest.empty(); rest.remove_prefix(rest[0] == '@' ? 2 : 1)) {
    if (rest[0] != '@') {
      text += rest[0];
    } else {
      text += rest[1] == '*' ? fmt::format("{}", fmt::join(args, ", "))
                             : args[static_cast<std::size_t>(rest[1] - '0')];
    }
  }
  return text;
}

// Both sides of each pair are SQL.
std::string lookup(const std::string& key, const std::vector<std::pair<std::string, std::string>>& pairs,
                   const std::string& otherwise = "NULL::text") {
  if (pairs.empty()) return otherwise;
  std::vector<std::string> keys;
  std::vector<std::string> values;
  for (const auto& [from, to] : pairs) {
    keys.push_back(from);
    values.push_back(to);
  }
  return fmt::format("coalesce([{}][list_position([{}], {})], {})", fmt::join(values, ", "),
                     fmt::join(keys, ", "), key, otherwise);
}

std::string quoted_if_needed(const std::string& name) {
  std::vector<std::string> reserved;
  for (const auto& [word, code] : keywords()) {
    if (code != 'U') reserved.push_back(quote_text(word));
  }
  return fmt::format(
      R"(if(regexp_full_match({0}, '[a-z_][a-z0-9_]*') AND NOT list_contains([{1}], {0}), {0}, '"' || replace({0}, '"', '""') || '"'))",
      name, fmt::join(reserved, ", "));
}

bool is_privilege_test(const std::string& name) {
  return name.starts_with("has_") && name.ends_with("_privilege");
}

}  // namespace

bool is_catalog_function(const std::string& name) {
  static const std::set<std::string_view> others{
      "current_database", "current_schema", "current_schemas", "current_setting", "format", "format_type",
      "parse_ident",      "quote_ident",    "quote_literal",   "set_config",      "version"};
  return name.starts_with("pg_") || name.starts_with("to_reg") || name.starts_with("information_schema.") ||
         others.contains(name) || null_functions().contains(name) || is_privilege_test(name);
}

std::optional<std::string> aggregate_named(const std::string& name) {
  static const std::set<std::string_view> alike{"array_agg",  "avg", "bool_and",   "bool_or",   "count",
                                                "dense_rank", "lag", "lead",       "max",       "min",
                                                "rank",       "sum", "row_number", "string_agg"};
  if (name == "every") return "bool_and";
  return alike.contains(name) ? std::optional(name) : std::nullopt;
}

// An array is told by its type, and reached through DuckDB's own text, since both branches must be valid for
// any type. The outer lambda only gives the value a name.
std::string as_text(const std::string& value) {
  return "list_transform([" + value + R"sql(], lambda v:
    CASE WHEN typeof(v) NOT LIKE '%[]' THEN v::text WHEN v IS NOT NULL THEN '{' || coalesce(list_aggregate(
      list_transform(TRY_CAST(v::text AS text[]), lambda x: CASE
        WHEN x IS NULL THEN 'NULL'
        WHEN typeof(v) = 'BOOLEAN[]' THEN left(x, 1)
        WHEN regexp_matches(x, '(?i)^$|^null$|[{},"\\\s]') THEN '"' || regexp_replace(x, '(["\\])', '\\\1', 'g') || '"'
        ELSE x END),
      'string_agg', ','), '') || '}' END)[1])sql";
}

bool Functions::is_oid_alias(std::string_view type) {
  return type == "regclass" || type == "regtype" || type == "regnamespace" || type == "regrole";
}

// With their names as they are shown.
std::vector<std::pair<Oid, std::string>> Functions::objects(std::string_view type) const {
  if (type == "regnamespace") return {{11, "pg_catalog"}, {2200, "public"}, {13'000, "information_schema"}};
  if (type == "regproc") return type_functions();
  if (type == "regrole") return {{10, identifier(schema_->database())}, {12, identifier(client_->user)}};
  std::vector<std::pair<Oid, std::string>> found;
  if (type == "regtype") {
    for (const PostgresType& each : postgres_types()) {
      for (const std::string_view name : {each.sql_name, each.name}) {
        found.emplace_back(each.oid, name);
        found.emplace_back(each.array_oid, std::string(name) + "[]");
      }
    }
    found.emplace_back(23, "int");
    return found;
  }
  for (const Relation& relation : schema_->relations())
    found.emplace_back(relation.oid, identifier(relation.name));
  for (const DeclaredKey& key : schema_->keys()) {
    if (key.has_index()) found.emplace_back(key.index_oid(), identifier(key.name));
  }
  for (const CatalogTable& table : pg_catalog_tables()) {
    if (table.oid != 0) found.emplace_back(table.oid, table.name);
  }
  return found;
}

std::string Functions::oid_of(std::string_view type, const std::string& name_or_oid, bool must_exist) {
  Pairs pairs;
  for (auto [oid, name] : objects(type)) {
    std::erase(name, '"');
    pairs.emplace_back(quote_text(base::fold_case(name)), std::to_string(oid));
  }
  const std::string bare = fmt::format(
      R"(regexp_replace(lower(replace({}::text, '"', '')), '^(public|pg_catalog)\.', ''))", name_or_oid);
  const std::string missing =
      must_exist
          ? fmt::format("if({0} IS NULL, NULL, error('{1}: \"' || {0}::text || '\" does not exist'))",
                        name_or_oid,
                        credence::name_of(type == "regclass" ? ErrorCode::UnknownTable : ErrorCode::Other))
          : "NULL";
  return fmt::format("coalesce(TRY_CAST({} AS uinteger), {})::uinteger", name_or_oid,
                     lookup(bare, pairs, missing));
}

std::string Functions::name_of(std::string_view type, const std::string& oid) {
  Pairs pairs{{"0", "'-'"}};
  for (const auto& [id, name] : objects(type)) pairs.emplace_back(std::to_string(id), quote_text(name));
  return lookup(oid + "::int8", pairs, oid + "::text");
}

std::optional<std::string> Functions::of_session(const std::string& name, std::span<const std::string> args) {
  if (name == "version" && args.empty())
    return quote_text(fmt::format("PostgreSQL 15.0 (Credence {})", version()));
  if ((name == "current_database" || name == "current_catalog") && args.empty())
    return quote_text(schema_->database());
  if ((name == "current_user" || name == "current_role" || name == "session_user" || name == "user") &&
      args.empty())
    return quote_text(client_->user);
  if (name == "pg_backend_pid" && args.empty()) return fmt::format("{}::int4", client_->process);
  if (name == "pg_get_userbyid" && args.size() == 1)
    return lookup(args[0] + "::int8",
                  {{"10", quote_text(schema_->database())}, {"12", quote_text(client_->user)}});
  if (is_privilege_test(name) && args.size() >= 2)
    return fmt::format("regexp_matches({}, '(?i)select|usage|connect')", args.back());
  if (name != "current_setting" || args.empty() || args.size() > 2) return std::nullopt;
  Pairs pairs;
  for (const auto& [setting, value] : client_->settings)
    pairs.emplace_back(quote_text(base::fold_case(setting)), quote_text(value));
  return lookup(
      "lower(" + args[0] + ")", pairs,
      fmt::format(R"(if({}, NULL::text, error('unrecognized configuration parameter "' || {} || '"')))",
                  args.size() == 2 ? args[1] : "false", args[0]));
}

std::optional<std::string> Functions::of_schema(const std::string& name, std::span<const std::string> args) {
  if (args.empty()) return std::nullopt;
  const std::string oid = args[0] + "::int8";
  Pairs pairs;
  if (name == "format_type" && args.size() == 2) {
    return fmt::format(
        "({0} || if({1} = 1700 AND {2}::int4 >= 4, '(' || (({2}::int4 - 4) >> 16) || ',' || (({2}::int4 - 4) "
        "& 65535) || "
        "')', ''))",
        name_of("regtype", args[0]), oid, args[1]);
  }
  if (name == "pg_get_viewdef") {
    for (const Relation& view : schema_->relations()) {
      if (view.definition) pairs.emplace_back(std::to_string(view.oid), quote_text(*view.definition));
    }
    return lookup(oid_of("regclass", args[0], true) + "::int8", pairs);
  }
  if (name == "pg_get_constraintdef") {
    for (const DeclaredKey& key : schema_->keys())
      pairs.emplace_back(std::to_string(key.oid), quote_text(key_definition(*schema_, key)));
    return lookup(oid, pairs);
  }
  if (name != "pg_get_indexdef") return std::nullopt;
  // A second argument picks a column, and 0 the whole index.
  for (const DeclaredKey& key : schema_->keys()) {
    if (!key.has_index()) continue;
    std::vector<std::string> parts = schema_->spelled(*key.relation, key.columns);
    parts.insert(parts.begin(), index_definition(*schema_, key));
    for (std::size_t i = 0; i < parts.size(); ++i)
      pairs.emplace_back(fmt::format("'{} {}'", key.index_oid(), i), quote_text(parts[i]));
  }
  return lookup(fmt::format("{} || ' ' || {}", oid, args.size() > 1 ? args[1] : "0"), pairs);
}

std::optional<std::string> Functions::call(const std::string& name, std::span<const std::string> args) {
  if (name == "substr") return call("substring", args);
  if (name == "quote_ident" && args.size() == 1) return quoted_if_needed(args[0]);
  if (name == "quote_literal" && args.size() == 1)
    return fmt::format("('''' || replace({}, '''', '''''') || '''')", as_text(args[0]));
  if (name == "pg_size_pretty" && args.size() == 1) return fmt::format("({}::int8 || ' bytes')", args[0]);
  if (name.starts_with("to_") && is_oid_alias(name.substr(3)) && args.size() == 1)
    return oid_of(name.substr(3), args[0], false);
  if (const auto found = null_functions().find(name); found != null_functions().end())
    return fmt::format("NULL::{}", found->second);
  std::optional<std::string> text = from_templates(general_templates(), name, args);
  if (!text) text = from_templates(catalog_templates(), name, args);
  if (!text) text = of_session(name, args);
  return text ? text : of_schema(name, args);
}

}  // namespace credence::commands::introspect
