#pragma once

#include "ground/picks.h"

namespace credence::ground {

// An independent part of a neighbor's solutions.
struct OfferedFactor {
  std::size_t offer = 0;
  std::vector<repair::Literal> literals;
  std::vector<repair::Presence> ways;
};

// Rows and factors that bear on each other, whatever is picked.
struct Clusters {
  struct Table {
    model::Relation numbered;  // Every row that any pick could give it. Null if there is none.
    std::size_t first = 0;
    std::size_t count = 0;
  };

  std::map<model::TableId, Table> tables;
  // A cluster's number is below the sum of these two sizes.
  std::vector<repair::Index> of_row;
  std::vector<repair::Index> of_factor;
};

Clusters find_clusters(Workspace workspace, const std::vector<Offer>& offers,
                       std::span<const OfferedFactor> factors);

}  // namespace credence::ground
