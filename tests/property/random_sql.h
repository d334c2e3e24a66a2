// Random SQL over the tables of a random system.

#pragma once

#include <string>
#include <vector>

#include "support/dice.h"

namespace property {

// Queries over r, s, t and u that mean the same in PostgreSQL and in SQLite. All columns are integers.
std::string random_sql(support::Dice& dice);

struct AggregateQuery {
  std::string text;
  std::size_t keys = 0;
  std::vector<std::string> functions;
};
AggregateQuery random_aggregate(support::Dice& dice);

// With an inner aggregate, a window or a LIMIT.
std::string random_analytic_sql(support::Dice& dice);

}  // namespace property
