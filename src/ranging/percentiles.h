// Minima, maxima, medians and percentiles of rows that come and go.

#pragma once

#include "ranging/ranger.h"

namespace credence::ranging {

struct Percentile {
  Fraction share;
  bool is_continuous = false;  // It lies between two values, and is a double.
  int direction = 1;           // Or -1, from the greatest value down.
};

// No member is null or a choice. It is wanted only where one is present.
Operand percentile_of(Ranger& ranger, std::vector<Guarded> members, const Percentile& wanted,
                      const Type& type);

// Without the members that can never be the first in that direction.
void drop_outdone(std::vector<Guarded>& members, int direction);

}  // namespace credence::ranging
