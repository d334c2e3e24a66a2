// Finds the columns that nearly determine others.

#pragma once

#include <set>
#include <vector>

#include "base/budget.h"
#include "types/batch.h"

namespace credence::commands {

struct NearDependency {
  std::size_t left = 0;
  std::vector<std::size_t> right;
  std::size_t rows = 0;        // That were looked at.
  std::size_t odd_values = 0;  // Those that differ from the most frequent one of their block.
};

// A few, those that determine most columns first. It looks at the first rows and columns only.
std::vector<NearDependency> near_dependencies(const types::SharedColumns& table,
                                              const std::set<std::size_t>& keys, const base::Budget& budget);

}  // namespace credence::commands
