// Where changes have costs: turns "is among the cheapest candidates" into literals that a solver can assume.

#pragma once

#include "base/budget.h"
#include "repair/problem/problem.h"

namespace credence::repair {

// For a component with costs and at least one candidate.
Cheapest find_cheapest(const Problem& component, const base::Budget& budget);

}  // namespace credence::repair
