// Finds the rows that stand or fall together, so that they can share a variable.

#pragma once

#include <vector>

#include "repair/problem/problem.h"

namespace credence::repair {

// For each row, the least row that is present in exactly the same solutions for a reason seen here.
std::vector<Row> find_twins(const Problem& problem);

}  // namespace credence::repair
