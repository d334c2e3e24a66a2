// Builds the terms of expressions. Every condition becomes a choice among constants, and operations are
// carried into the alternatives of a choice. So `coalesce(sum(x), 0) - lag(...)` is a choice among linear
// terms, each with an exact range.

#pragma once

#include "ranging/operation.h"
#include "ranging/ranger.h"

namespace credence::ranging {

// In all of these, the result is wanted only in the solutions that make `guard` true.

// One alternative holds wherever it is wanted, and no two do.
Operand choice(Ranger& ranger, std::vector<Guarded> alternatives, const Type& type);
// The value where the literal holds, and otherwise null.
Operand or_null(Ranger& ranger, Literal literal, const Operand& value, const Type& type);
// The operation must outlive the ranger's terms.
Operand apply(Ranger& ranger, const Operation& operation, std::span<const Operand> operands, Literal guard);
// That the condition has that value.
Literal truth(Ranger& ranger, const Operand& condition, Literal guard, bool wanted = true);

// With null as a value. Each is wanted under its own literal, and `guard` implies both.
Literal are_same(Ranger& ranger, const std::array<Operand, 2>& values, std::array<Literal, 2> literals,
                 Literal guard);
Literal lacks_value(Ranger& ranger, const Operand& value, Literal guard);

// The alternatives of a choice, or else the value alone.
std::vector<Guarded> alternatives_of(const Operand& value);
// Adds the value, or each of its alternatives, for the solutions in which it is not null.
void add_members(Ranger& ranger, Literal literal, const Operand& value, std::vector<Guarded>& members);

// Its values as constants, of which some may be in no solution. Nothing if there are more than `most`. With
// 0, nothing unless formulas say where it has them.
std::optional<std::vector<Guarded>> listed(Ranger& ranger, const Operand& value, Literal guard,
                                           std::size_t most);

}  // namespace credence::ranging
