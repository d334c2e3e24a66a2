// Finds in SQL which rows say less than others, as (1, null) says less than (1, a).

#pragma once

#include "ground/workspace.h"
#include "repair/problem/problem.h"

namespace credence::ground {

// Adds the pairs of the table's numbered rows of which the first says less than the second.
void emit_says_less(engine::Engine& engine, const WorkTable& table, repair::Problem& problem);

}  // namespace credence::ground
