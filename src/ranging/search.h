// Looks for solutions that come close to a bound. What it finds is evaluated, so a poor hint can only cost
// closeness.

#pragma once

#include "ranging/ranger.h"

namespace credence::ranging {

// Some values that solutions which make `given` true do give.
Enclosure search_towards(Ranger& ranger, const Operand& value, int direction, Literal given);

}  // namespace credence::ranging
