// The average of a large disputed group has too many values to list, and finding its ends again under each
// way would cost the group's size each time. So each way first gets an estimate, and only the best are made
// exact.
//
// The estimate is from above. Take a solution at an end of the ratio, and change only the way's own factor so
// that the way holds. That is a solution too, so the range under the way reaches at least as far.

#pragma once

#include "answer/reasoner.h"
#include "lineage/quantities.h"

namespace credence::commands {

// One group whose value is arithmetic on a long sum.
struct LongRatio {
  std::int64_t group = 0;                 // Its position, as in the first column of the values.
  std::vector<repair::Literal> literals;  // All that the value depends on.
  // Set if every solution has a value, and this is its form.
  std::optional<lineage::Quantity> quantity;
};

// `values` has each group's position and its value. The groups come in ascending order.
std::vector<LongRatio> long_ratios(answer::Reasoner& reasoner, const lineage::Symbolic& values);

// For each way, a width that the group's range has at least among the solutions that make the way true.
std::vector<base::Fraction> least_widths(answer::Reasoner& reasoner, const LongRatio& ratio,
                                         std::span<const repair::Literal> ways);

}  // namespace credence::commands
