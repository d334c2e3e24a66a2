// The way into grounding: from the constraints and tables of one group to its repaired tables.

#pragma once

#include <optional>

#include "ground/repaired_table.h"
#include "ground/shapes/shapes.h"
#include "ground/workspace.h"
#include "repair/space.h"

namespace credence::ground {

// Repairs one group of constraints: grounds it, and adds what stays in dispute to the space.
// Returns its changeable tables, or nothing if it has no solution.
std::optional<RepairedTables> repair_group(Workspace workspace, repair::Space& space);

// Grounds it in the engine without any shortcut across constraints, so that each instance has its origin.
// Leaves the tables numbered: those rows that a minimal change may touch, or all of the bound.
repair::Problem ground_by_constraint(Workspace& workspace, bool whole_bound);

}  // namespace credence::ground
