// Answers simple questions without a solver, where rows are only deleted.

#pragma once

#include <span>

#include "repair/problem/problem.h"

namespace credence::repair {

// Direct reasoning on a component that only denies, where the solutions are the maximal sets of rows that
// violate nothing. Any such set grows into a solution, which is why both questions are local.
class DenialReasoner {
 public:
  explicit DenialReasoner(const Problem& component) : component_(&component), where_(component) {}

  // Whether some solution has all these rows, given in ascending order.
  [[nodiscard]] bool can_keep(std::span<const Row> rows) const;
  // Whether some solution lacks the row.
  [[nodiscard]] bool can_lose(Row row) const;

 private:
  const Problem* component_;
  Occurrences where_;
};

}  // namespace credence::repair
