// Picks one solution of a space.

#pragma once

#include "repair/space.h"

namespace credence::repair {

// One solution. A component gets its values when they are first asked for.
class Solution {
 public:
  // One that makes `wanted` true, which must be possible.
  Solution(Space& space, const Circuit& circuit, Literal wanted = kTrue);

  // For the literal of a row.
  bool holds(Literal literal);

 private:
  void solve(const Circuit& circuit, Literal wanted, std::span<const Index> components);
  bool is_present(Variable variable);

  Space* space_;
  std::vector<std::optional<bool>> values_;
};

}  // namespace credence::repair
