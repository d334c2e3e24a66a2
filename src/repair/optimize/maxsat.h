// Weighted MaxSAT over any solver that can name an unsatisfiable set of assumptions.

#pragma once

#include <functional>
#include <map>
#include <optional>

#include "repair/problem/circuit.h"

namespace credence::repair {

// Literals that should be true, each with what is lost if it is not.
using SoftLiterals = std::map<Literal, Exact>;

// Nothing if some model makes all the literals true; otherwise some of them that none does.
using Refute = std::function<std::optional<std::vector<Literal>>(std::span<const Literal>)>;

// Raises `lost` to the least loss of any model, of which there must be one; if it is stopped, no model loses
// less. Afterwards the models with that loss are exactly those that grant all of `soft`, and the last that
// `refute` has found is one.
void find_least_loss(SoftLiterals& soft, Circuit& circuit, const Refute& refute, Exact& lost);

}  // namespace credence::repair
