#pragma once

#include "model/budget.h"
#include "repair/problem.h"

namespace credence::repair {

// For a component with costs and at least one candidate.
Cheapest find_cheapest(const Problem& component, const model::Budget& budget);

}  // namespace credence::repair
