#include "sqlgen/postgres_functions.h"

#include <fmt/format.h>

#include <map>

#include "sqlgen/postgres_helpers.h"
#include "sqlgen/sql_words.h"

namespace credence::sqlgen {

PostgresSpelling postgres_spelling(const std::string& function, const SqlStyle& style) {
  static const std::map<std::string, std::size_t> narrow{
      {"left", 1},       {"right", 1}, {"repeat", 1}, {"lpad", 1},      {"rpad", 1},
      {"split_part", 2}, {"lag", 1},   {"lead", 1},   {"nth_value", 1}, {"ntile", 0}};
  static const std::map<std::string, std::string> templates{
      {"divide", "($1 / $2)"},
      {"divide_double", "($1 / $2)"},
      {"divide_by_constant", "($1 / $2)"},
      {"remainder", "($1 % $2)"},
      {"remainder_by_constant", "($1 % $2)"},
      {"divide_decimal", "(CAST($1 AS numeric) / CAST($2 AS numeric))"},
      {"round_double", "round($1)"},
      {"round_to", "round($1, CAST($2 AS integer))"},
      {"trunc_to", "trunc($1, CAST($2 AS integer))"},
      {"significant_text", "CAST($1 AS numeric)"},
      {"double_text", R"(CAST($1 AS text) COLLATE "C")"},
      {"parse_integer", "CAST($1 AS bigint)"},
      {"parse_double", "CAST($1 AS double precision)"},
      {"parse_decimal", "CAST($1 AS numeric)"},
      {"parse_boolean", "CAST($1 AS boolean)"},
      {"parse_date", "CAST($1 AS date)"},
      {"parse_timestamp", "CAST($1 AS timestamp)"},
      {"parse_json", R"(CAST(CAST($1 AS json) AS text) COLLATE "C")"},
      {"parse_jsonb", R"(CAST(CAST($1 AS jsonb) AS text) COLLATE "C")"},
      {"json_member", R"(CAST(CAST($1 AS json) -> $2 AS text) COLLATE "C")"},
      {"json_element", R"(CAST(CAST($1 AS json) -> CAST($2 AS integer) AS text) COLLATE "C")"},
      {"jsonb_element", R"(CAST(CAST($1 AS jsonb) -> CAST($2 AS integer) AS text) COLLATE "C")"},
      {"json_step", R"(CAST(CAST($1 AS json) #> ARRAY[$2] AS text) COLLATE "C")"},
      {"json_key_at", R"((SELECT key FROM json_each(CAST($1 AS json)) OFFSET $2 LIMIT 1) COLLATE "C")"},
      {"json_value_at",
       R"((SELECT CAST(value AS text) FROM json_each(CAST($1 AS json)) OFFSET $2 LIMIT 1) COLLATE "C")"},
      {"json_text", R"((CAST($1 AS json) #>> '{}') COLLATE "C")"},
      {"json_kind", R"(json_typeof(CAST($1 AS json)) COLLATE "C")"},
      {"json_count_elements", "CAST(json_array_length(CAST($1 AS json)) AS bigint)"},
      {"json_count_members", "(SELECT count(*) FROM json_object_keys(CAST($1 AS json)))"},
      {"similarity", "CAST(similarity($1, $2) AS double precision)"},
      {"regexp_substring", R"(substring($1 FROM $2) COLLATE "C")"},
      {"from_epoch", "(to_timestamp($1) AT TIME ZONE 'UTC')"},
      {"to_timestamp", "CAST(to_timestamp($1, $2) AS timestamp)"},
      {"concatenate", "($1 || $2)"},
      {"like", "($1 LIKE $2 ESCAPE '')"},
      {"like_escape", "($1 LIKE $2 ESCAPE $3)"},
      {"chr", R"(chr(CAST($1 AS integer)) COLLATE "C")"},
      {"substring",
       "substr($1, CAST($2 AS integer), CAST(CASE WHEN $3 > 2147483647 THEN 2147483647 ELSE $3 END AS "
       "integer))"},
      {"add_days", "($1 + CAST($2 AS integer))"},
      // A constant would fail as the statement is planned.
      {"stop_unless_zero", "CAST(CASE WHEN $1 = 0 THEN '0' ELSE $2 END AS bigint)"},
      {"interval", "CAST($1 AS interval)"},
      {"make_date", "make_date(CAST($1 AS integer), CAST($2 AS integer), CAST($3 AS integer))"},
      {"date_part", "CAST(date_part($1, $2) AS bigint)"},
      // The algebra takes a year of an interval for 360 days here.
      {"epoch_us",
       "CAST(1000000 * (extract(epoch FROM $1) - CASE WHEN pg_typeof($1) = 'interval'::regtype THEN 453600 * "
       "extract(year FROM $1) ELSE 0 END) AS bigint)"}};
  const auto lettered = [&](int argument) {
    return fmt::format("(${}) COLLATE {}", argument, quote_name(style.case_collation));
  };
  if (function == "lower" || function == "upper" || function == "initcap")
    return {fmt::format(R"({}({}) COLLATE "C")", function, lettered(1)), {}};
  if (function == "regexp_match")
    return {fmt::format("({} ~ ('(?' || $3 || ')' || $2) COLLATE {})", lettered(1),
                        quote_name(style.case_collation)),
            {}};
  if (is_postgres_helper(function) || (function == "levenshtein" && !style.has_levenshtein))
    return {std::string(kPostgresHelper) + function, {}};
  if (function.starts_with("regexp_replace"))
    return {fmt::format(R"(regexp_replace({}, {}, {}, {}) COLLATE "C")", lettered(1), lettered(2),
                        lettered(3), lettered(4)),
            {}};
  if (templates.contains(function)) return {templates.at(function), {}};
  return {function, narrow.contains(function) ? std::optional(narrow.at(function)) : std::nullopt};
}

}  // namespace credence::sqlgen
