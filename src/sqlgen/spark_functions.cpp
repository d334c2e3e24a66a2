#include "sqlgen/spark_functions.h"

#include <map>
#include <set>

namespace credence::sqlgen {

std::string spark_spelling(const std::string& function) {
  static const std::set<std::string> alike{"count",   "sum",        "min",      "max",        "bool_and",
                                           "bool_or", "row_number", "rank",     "dense_rank", "abs",
                                           "nullif",  "least",      "greatest", "length"};
  static const std::map<std::string, std::string> templates{
      {"concatenate", "($1 || $2)"},
      {"like", R"(($1 LIKE replace($2, '\\', '\\\\')))"},
      {"divide_by_constant", "($1 DIV $2)"},
      {"remainder_by_constant", "($1 % $2)"},
      {"add_days", "date_add($1, CAST($2 AS int))"},
      {"date_trunc", "CAST(date_trunc($1, $2) AS timestamp_ntz)"},
      {"date_part", "CAST(date_part($1, $2) AS bigint)"},
      {"stop_unless_zero", "CASE WHEN $1 = 0 THEN 0 ELSE raise_error($2) END"}};
  if (templates.contains(function)) return templates.at(function);
  return alike.contains(function) ? function : "";
}

}  // namespace credence::sqlgen
