// Finds the columns that nearly determine others.

#pragma once

#include <optional>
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

struct KnownColumns {
  std::set<std::size_t> keys;         // Each by itself.
  std::set<std::size_t> key_parts;    // Those of keys of any length, which no merge should change.
  std::optional<std::size_t> source;  // It tells who reported the row.
};

// A few, those that determine most columns first. It looks at the first rows and columns only.
std::vector<NearDependency> near_dependencies(const types::SharedColumns& table, const KnownColumns& known,
                                              const base::Budget& budget);

}  // namespace credence::commands
