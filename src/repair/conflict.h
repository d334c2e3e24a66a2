#pragma once

#include <optional>

#include "model/budget.h"
#include "repair/problem.h"

namespace credence::repair {

struct Conflict {
  std::vector<Row> rows;
  std::vector<Index> origins;
};

// Some of the `kept` rows, and the instances of some origins, that cannot hold together, and that can once
// any one of them is left out. Nothing if they all can.
std::optional<Conflict> minimal_conflict(const Problem& problem, std::vector<Row> kept,
                                         const model::Budget& budget);

}  // namespace credence::repair
