// The ranges of terms that are linear in sums of disputed rows, and of the ratio of two such (linear-ranges).

#pragma once

#include "ranging/linear.h"
#include "ranging/ranger.h"

namespace credence::ranging {

// By the signs of the weights alone.
std::pair<Fraction, Fraction> rough_ends(const Linear& form);
// The least and the greatest value. Nothing if no solution makes `given` true.
std::optional<std::pair<Fraction, Fraction>> linear_ends(Ranger& ranger, const Linear& form, Literal given);

Range linear_range(Ranger& ranger, const Term& term, Literal given);
// Nothing unless both are linear, and the divisor keeps its sign.
std::optional<Range> ratio_range(Ranger& ranger, const Operand& dividend, const Operand& divisor,
                                 const Type& type, Literal given);

// Of a constant or a linear term.
Value value_at(const Operand& operand, const Totals& totals);

}  // namespace credence::ranging
