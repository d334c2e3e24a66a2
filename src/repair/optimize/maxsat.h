// Weighted MaxSAT over any solver that can name an unsatisfiable set of assumptions.

#pragma once

#include <functional>
#include <map>
#include <optional>

#include "credence/value.h"
#include "repair/problem/circuit.h"

namespace credence::repair {

// Literals that should be true, each with what is lost if it is not.
using SoftLiterals = std::map<Literal, Int128>;

// Nothing if some model makes all the literals true; otherwise some of them that none does.
using Refute = std::function<std::optional<std::vector<Literal>>(std::span<const Literal>)>;

// Returns the least loss of any model, of which there must be one. Afterwards the models with that loss are
// exactly those that grant all of `soft`.
Int128 least_loss(SoftLiterals& soft, Circuit& circuit, const Refute& refute);

}  // namespace credence::repair
