// The general method for an aggregate or a window: list the sets of rows that a group can have, and let the
// engine work on each as if it were a group of its own.
#pragma once

#include "lineage/cases.h"
#include "lineage/formulas.h"

namespace credence::lineage {

// One set of rows of one part.
struct World {
  std::int64_t part = 0;
  Literal literal = repair::kTrue;
};

struct Worlds {
  std::vector<World> list;  // By part. Each solution has exactly one world of each.
  Traced rows;              // Each member in each of its worlds, then the world's position in the list.
};

// The last column of the members is the number of their part. Parts without a disputed row are left out.
Worlds worlds_of(Formulas& formulas, const Traced& members, const algebra::Construct& construct);

}  // namespace credence::lineage
