// Runs SQL on one solution in SQLite, which shares no code with the engine.

#pragma once

#include "reference/system.h"

namespace reference {

// The distinct rows that SQLite gives for the query on one solution. Columns are called a, b, c.
Tuples run_sql(const std::string& query, const Instance& solution);
// On an empty database. Words count as 0.
Tuples run_script(const std::string& script);

}  // namespace reference
