// Finds the starting rows that no solution may keep, and the constraint to name for each.

#pragma once

#include "ground/repaired_table.h"
#include "ground/workspace.h"
#include "repair/space.h"

namespace credence::ground {

// If not, each row is in some solution.
bool can_lose_rows(const repair::Problem& problem);

// Fills in `RepairedTable::at_risk`. `literals` are those that the space gave the problem's rows.
void note_losses(const Workspace& workspace, const repair::Problem& problem,
                 std::span<const repair::Literal> literals, const repair::Space& space,
                 RepairedTables& tables);

}  // namespace credence::ground
