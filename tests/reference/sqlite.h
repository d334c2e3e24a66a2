#pragma once

#include "reference/system.h"

namespace reference {

// The distinct rows that SQLite gives for the query on one solution. Columns are called a, b, c.
Tuples run_sql(const std::string& query, const Instance& solution);

}  // namespace reference
