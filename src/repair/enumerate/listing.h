// Lists all the solutions of a small component, as bits.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "repair/problem/problem.h"

namespace credence::repair {

// All the solutions of a component that has at most 64.
struct Listing {
  Index solutions = 0;
  std::vector<std::uint64_t> presence;  // For each row: bit i tells whether solution i has it.
};

// Lists the solutions of small components without a solver, once for each shape.
class Lister {
 public:
  // Null if the component is too large or has too many solutions. Valid until the next call.
  const Listing* list(const Problem& component);

 private:
  Listing one_block_;
  std::vector<Index> shape_;
  absl::flat_hash_map<std::vector<Index>, std::optional<Listing>> known_;
};

}  // namespace credence::repair
