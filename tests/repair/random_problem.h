// Random repair problems, and their solutions by brute force.

#pragma once

#include <cstdint>
#include <vector>

#include "repair/problem/problem.h"
#include "support/dice.h"

namespace credence::repair {

using Mask = std::uint32_t;  // The rows that are present.

// Denser and more tangled than what small systems ground to, so that the solver has work to do.
Problem random_problem(support::Dice& dice);
// One of keys and foreign keys, with their stubs.
Problem random_references(support::Dice& dice);

// By the definition, from every subset of the rows.
std::vector<Mask> all_solutions(const Problem& problem);

}  // namespace credence::repair
