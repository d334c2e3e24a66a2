// Lends the exact methods of a report to the ranges of the other kinds of answer.

#pragma once

#include "answer/ranges.h"

namespace credence::answer {

// For a range with a percentile or a window in it. Nothing unless the ends of all the groups with these keys
// come out exact.
std::optional<RangeEnds> ends_by_exact_forms(Reasoner& reasoner, const algebra::RangeColumn& range,
                                             const types::Batch& keys);

}  // namespace credence::answer
