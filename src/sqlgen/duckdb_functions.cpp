#include "sqlgen/duckdb_functions.h"

#include <algorithm>
#include <map>

#include "algebra/functions/emulated.h"

namespace credence::sqlgen {
namespace {

constexpr std::string_view kEmulatedPrefix = "credence_";

const std::map<std::string_view, std::string>& templates() {
  // DuckDB gives null or infinity where PostgreSQL stops. It carries errors as text, so ours start with their
  // code.
  const auto dividing = [](const std::string& operation) {
    return "CASE WHEN $2 = 0 AND $1 IS NOT NULL THEN error('division_by_zero: division by zero') ELSE " +
           operation + " END";
  };
  static const std::map<std::string_view, std::string> all{
      {"divide_by_constant", "($1 // $2)"},
      {"remainder_by_constant", "($1 % $2)"},
      {"divide", dividing("$1 // $2")},
      {"divide_double", dividing("$1 / $2")},
      {"remainder", dividing("$1 % $2")},
      {"power",
       "CASE WHEN ($1 = 0 AND $2 < 0) OR ($1 < 0 AND $2 <> floor($2)) THEN error('this power is undefined') "
       "ELSE pow($1, $2) END"},
      {"round_to", "round($1, CAST($2 AS INTEGER))"},
      {"trunc_to", "trunc($1, CAST($2 AS INTEGER))"},
      {"significant_text", "printf('%.15g', $1)"},
      {"concatenate", "($1 || $2)"},
      {"like", "($1 LIKE $2)"},
      {"like_escape", "($1 LIKE $2 ESCAPE $3)"},
      {"regexp_match", "regexp_matches($1, $2, $3)"},
      {"octet_length", "strlen"},
      {"btrim", "trim"},
      {"left", "\"left\""},
      {"right", "\"right\""},
      {"chr",
       "CASE WHEN $1 = 0 THEN error('null character not permitted') ELSE chr(CAST($1 AS INTEGER)) END"},
      {"split_part",
       "CASE WHEN $3 = 0 THEN error('field position must not be zero') WHEN $1 IS NULL OR $2 IS NULL OR $3 "
       "IS NULL THEN NULL "
       "WHEN $2 <> '' THEN split_part($1, $2, $3) WHEN abs($3) = 1 THEN $1 ELSE '' END"},
      {"add_days", "($1 + CAST($2 AS INTEGER))"},
      {"signed_hash", "CAST($1 >> 1 AS BIGINT)"},
      {"stop_unless_zero", "CASE WHEN $1 = 0 THEN 0 ELSE error($2) END"},
      {"interval", "CAST($1 AS INTERVAL)"},
  };
  return all;
}

}  // namespace

std::string duckdb_spelling(const std::string& function) {
  if (std::ranges::find(algebra::emulated_functions(), function, &algebra::Emulated::name) !=
      algebra::emulated_functions().end()) {
    return std::string(kEmulatedPrefix) + function;
  }
  const auto found = templates().find(function);
  return found == templates().end() ? function : found->second;
}

}  // namespace credence::sqlgen
