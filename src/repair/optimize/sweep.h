// Optimizes a sum whose terms depend on how one quantity compares with constants, as when the rows above the
// average are counted.
#pragma once

#include "repair/optimize/objective.h"

namespace credence::repair {

// Nothing unless the inequalities are levels of one quantity, and either a high or a low one helps every
// term.
std::optional<Optimum> greatest_by_sweep(Decider& decider, std::span<const Weighted> terms);

}  // namespace credence::repair
