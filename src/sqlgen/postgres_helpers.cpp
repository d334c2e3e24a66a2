#include "sqlgen/postgres_helpers.h"

#include <fmt/format.h>

#include <map>

namespace credence::sqlgen {
namespace {

// PostgreSQL reads more spellings than Credence does, and both engines must give null for the same texts.
constexpr std::string_view kCanParse =
    R"sql((given text, kind text, whole bigint, scale bigint) RETURNS boolean
LANGUAGE plpgsql STRICT AS $body$
DECLARE
  number constant text := '[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?';
  bare constant text := btrim(given, E' \t');
BEGIN
  IF bare !~* ('^(' || CASE kind
      WHEN 'integer' THEN '[-+]?[0-9]+'
      WHEN 'decimal' THEN number
      WHEN 'double' THEN number || '|[-+]?(nan|inf|infinity)'
      WHEN 'boolean' THEN 't|true|y|yes|on|1|f|false|n|no|off|0'
      WHEN 'json' THEN '.*'
      WHEN 'jsonb' THEN '.*'
      ELSE '[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}([ T]([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]{0,6}0*)?)?(Z|\+00|\+00:00)?)?'
      END || ')$') THEN
    RETURN false;
  END IF;
  EXECUTE 'SELECT CAST($1 AS ' || CASE kind WHEN 'integer' THEN 'bigint' WHEN 'double' THEN 'float8'
    WHEN 'decimal' THEN format('numeric(%s, %s)', whole + scale, scale) ELSE quote_ident(replace(kind, 'boolean', 'bool')) END || ')'
    USING given;
  RETURN true;
EXCEPTION WHEN data_exception THEN
  RETURN false;
END $body$)sql";

// As in src/algebra/functions/likeness.cpp.
constexpr std::string_view kJaroWinkler = R"sql((one text, other text) RETURNS float8
LANGUAGE plpgsql STRICT AS $body$
DECLARE
  a constant text[] := string_to_array(one, NULL);
  b constant text[] := string_to_array(other, NULL);
  reach constant int := greatest(greatest(length(one), length(other)) / 2, 1) - 1;
  is_taken boolean[] := array_fill(false, ARRAY[length(other)]);
  matched text[] := '{}';
  met int := 0;
  misplaced int := 0;
  prefix int := 0;
  jaro float8;
BEGIN
  IF one <> '' AND other <> '' AND greatest(length(one), length(other)) > 255 THEN
    RAISE 'jaro_winkler_similarity argument exceeds maximum length of 255 characters' USING ERRCODE = '22023';
  END IF;
  FOR i IN 1..length(one) LOOP
    FOR j IN greatest(i - reach, 1)..least(i + reach, length(other)) LOOP
      CONTINUE WHEN is_taken[j] OR a[i] <> b[j];
      is_taken[j] := true;
      matched := matched || a[i];
      EXIT;
    END LOOP;
  END LOOP;
  FOR j IN 1..length(other) LOOP
    CONTINUE WHEN NOT is_taken[j];
    met := met + 1;
    misplaced := misplaced + CAST(b[j] <> matched[met] AS int);
  END LOOP;
  IF met = 0 THEN RETURN 0; END IF;
  jaro := (met::float8 / length(one) + met::float8 / length(other) + (met - misplaced / 2)::float8 / met) / 3;
  WHILE prefix < 4 AND a[prefix + 1] = b[prefix + 1] LOOP prefix := prefix + 1; END LOOP;
  RETURN CASE WHEN jaro > 0.7 THEN jaro + prefix * 0.1::float8 * (1 - jaro) ELSE jaro END;
END $body$)sql";

// It is far slower than that of fuzzystrmatch, and stands in only on a server that lacks the extension.
constexpr std::string_view kLevenshtein = R"sql((one text, other text) RETURNS int
LANGUAGE plpgsql STRICT AS $body$
DECLARE
  a constant text[] := string_to_array(one, NULL);
  b constant text[] := string_to_array(other, NULL);
  costs int[] := ARRAY(SELECT generate_series(0, length(other)));
  diagonal int;
  above int;
BEGIN
  IF one <> '' AND other <> '' AND greatest(length(one), length(other)) > 255 THEN
    RAISE 'levenshtein argument exceeds maximum length of 255 characters' USING ERRCODE = '22023';
  END IF;
  FOR i IN 1..length(one) LOOP
    diagonal := costs[1];
    costs[1] := i;
    FOR j IN 1..length(other) LOOP
      above := costs[j + 1];
      costs[j + 1] := least(above + 1, costs[j] + 1, diagonal + CAST(a[i] <> b[j] AS int));
      diagonal := above;
    END LOOP;
  END LOOP;
  RETURN costs[length(other) + 1];
END $body$)sql";

const std::map<std::string, std::string_view>& postgres_helpers() {
  static const std::map<std::string, std::string_view> all{
      {"can_parse", kCanParse}, {"jaro_winkler_similarity", kJaroWinkler}, {"levenshtein", kLevenshtein}};
  return all;
}

}  // namespace

bool is_postgres_helper(const std::string& function) {
  return function != "levenshtein" && postgres_helpers().contains(function);
}

std::string helpers_for(std::string_view sql) {
  std::string statements;
  for (const auto& [name, definition] : postgres_helpers()) {
    if (sql.find(std::string(kPostgresHelper) + name) != std::string_view::npos)
      statements += fmt::format("CREATE OR REPLACE FUNCTION {}{}{}; ", kPostgresHelper, name, definition);
  }
  return statements;
}

}  // namespace credence::sqlgen
