// A group's tables as the engine's resident columns, grounded with row numbers and hash indexes in place of
// SQL. A pass over a million rows takes a tenth of the time here, and a group needs a dozen or more.

#pragma once

#include <memory>

#include "ground/grounder.h"

namespace credence::ground::memory {

// Whether no join order has to be chosen for it, and no value converted: each conjunction has at most two
// atoms, joined only by shared variables, compares only values of one type, and has no SQL expression.
bool can_ground(const catalog::Implication& implication);

std::unique_ptr<GroupTables> tables_in_memory(const Workspace& workspace, const Analysis& analysis,
                                              const base::Budget& budget);

}  // namespace credence::ground::memory
