#pragma once

// Grounding on the engine's resident columns, with row numbers and hash indexes in place of SQL. The steps
// and their arguments are those of the folder above. A pass over a million rows takes a tenth of the time
// here, and a group needs a dozen or more.

#include <optional>

#include "ground/repaired_table.h"
#include "ground/shapes/shapes.h"
#include "ground/workspace.h"
#include "repair/space.h"

namespace credence::ground::memory {

// Whether no join order has to be chosen for it, and no value converted: each conjunction has at most two
// atoms, joined only by shared variables, and compares only values of one type.
bool can_ground(const catalog::Implication* implication);

std::optional<RepairedTables> repair_group(const Workspace& workspace, const Shapes& shapes,
                                           repair::Space& space);

}  // namespace credence::ground::memory
