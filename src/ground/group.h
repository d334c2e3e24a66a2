#pragma once

#include <optional>

#include "ground/repaired_table.h"
#include "ground/shapes.h"
#include "ground/workspace.h"
#include "repair/space.h"

namespace credence::ground {

// Repairs one group of constraints: grounds it, and adds what stays in dispute to the space.
// Returns its changeable tables, or nothing if it has no solution.
std::optional<RepairedTables> repair_group(Workspace workspace, Implications implications,
                                           repair::Space& space);

}  // namespace credence::ground
