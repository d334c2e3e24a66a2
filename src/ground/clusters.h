// Under `--transport solutions`: finds the picks that do not bear on each other, so that they need not
// multiply.

#pragma once

#include "ground/picks.h"

namespace credence::ground {

// An independent part of a neighbor's solutions.
struct NeighborFactor {
  std::size_t neighbor = 0;
  std::vector<repair::Literal> literals;
  std::vector<repair::Presence> assignments;
};

// Rows and factors that bear on each other, whatever is picked.
struct Clusters {
  struct Table {
    algebra::Relation numbered;  // Every row that any pick could give it. Null if there is none.
    std::size_t first = 0;
    std::size_t count = 0;
  };

  std::map<catalog::TableId, Table> tables;
  // A cluster's number is below the sum of these two sizes.
  std::vector<repair::Index> of_row;
  std::vector<repair::Index> of_factor;
};

Clusters find_clusters(Workspace workspace, const std::vector<NeighborSolutions>& neighbors,
                       std::span<const NeighborFactor> factors);

}  // namespace credence::ground
