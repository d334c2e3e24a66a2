// Finds the few rows that make a formula true, for explanations.

#pragma once

#include <functional>
#include <map>

#include "repair/problem/circuit.h"

namespace credence::repair {

// Values of some variables, taken from `value`, under which the literal is true whatever the others are. It
// must be true under `value`. Unless they are very many, none can be left out.
std::map<Variable, bool> justify(const Circuit& circuit, Literal literal,
                                 const std::function<bool(Variable)>& value);

// The variables under the literal, each with whether it counts for the literal or against it.
std::vector<std::pair<Variable, bool>> leaves_of(const Circuit& circuit, Literal literal);

}  // namespace credence::repair
