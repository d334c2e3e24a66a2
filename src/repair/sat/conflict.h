// Finds a minimal unsatisfiable set of rows and constraints, to say why a peer is inconsistent.

#pragma once

#include <optional>

#include "base/budget.h"
#include "repair/problem/problem.h"

namespace credence::repair {

struct Conflict {
  std::vector<Row> rows;
  std::vector<Index> origins;
};

// Some of the `kept` rows, and the constraints of some origins, that cannot hold together, and that can once
// any one of them is left out. Nothing if they all can.
std::optional<Conflict> minimal_conflict(const Problem& problem, std::vector<Row> kept,
                                         const base::Budget& budget);

}  // namespace credence::repair
