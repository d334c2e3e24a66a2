// Under `--transport solutions`: repairs a peer once for each way to pick a solution of every neighbor.

#pragma once

#include "ground/repaired_table.h"
#include "ground/workspace.h"
#include "repair/space.h"

namespace credence::ground {

// A neighbor's tables across its solutions.
struct NeighborSolutions {
  repair::Space* space = nullptr;
  RepairedTables tables;
};

// Repairs one instance into the space. Trust may give way only if `last_resort`.
using RepairInstance = std::function<std::optional<RepairedTables>(const Workspace&, bool last_resort)>;

// Repairs the workspace for each way of picking one solution from each neighbor. Returns all its tables, the
// fixed ones too, across all the results; or nothing if there is none.
std::optional<RepairedTables> repair_each_pick(const Workspace& workspace,
                                               const std::vector<NeighborSolutions>& neighbors,
                                               const RepairInstance& repair_instance, repair::Space& space);

}  // namespace credence::ground
