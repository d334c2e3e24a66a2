// Finds the most distinct values that rivals can have together. A solver would need exponential time to see
// that three blocks cannot give four values.
#pragma once

#include "repair/optimize/objective.h"

namespace credence::repair {

// Nothing unless each term says that one of some rows is present, no row is in two terms, the rows of one
// component exclude each other, and no weight is negative.
std::optional<Optimum> greatest_by_matching(Decider& decider, std::span<const Weighted> terms);

}  // namespace credence::repair
