// Encodes weighted sums as binary adders, so that the solver can take an inequality like any other gate.
#pragma once

#include "repair/sat/sat.h"

namespace credence::repair {

// A number in the solver: the offset, and a power of two for each bit that is true.
struct Binary {
  std::vector<Literal> bits;
  Exact offset;
};

// The literals are the solver's.
Binary add_up(Sat& sat, std::span<const Weighted> terms);
Literal is_not_negative(Sat& sat, const Binary& number);

}  // namespace credence::repair
