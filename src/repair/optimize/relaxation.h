// Bounds a weighted sum over a tangle of conflicts, without a solver.

#pragma once

#include "repair/space.h"

namespace credence::repair {

// No solution has a greater sum.
Exact relaxed_ceiling(const Space& space, const Circuit& circuit, std::span<const Weighted> terms);

}  // namespace credence::repair
