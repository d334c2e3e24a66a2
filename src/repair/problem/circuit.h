// Boolean formulas over disputed rows, as a graph of AND gates with negated edges.

#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <vector>

#include "repair/problem/lists.h"

namespace credence::repair {

// A statement about a solution: a constant, that a disputed row is present, or a gate. Negation is minus.
using Literal = std::int32_t;
using Variable = Index;

inline constexpr Literal kTrue = 1;
inline constexpr Literal kFalse = -1;
inline constexpr Literal kFirstVariable = 2;
inline constexpr Literal kFirstGate = 1 << 30;

inline bool is_constant(Literal literal) { return std::abs(literal) == kTrue; }
inline bool is_gate(Literal literal) { return std::abs(literal) >= kFirstGate; }
inline Literal literal_of(Variable variable) { return kFirstVariable + static_cast<Literal>(variable); }
inline Variable variable_of(Literal literal) {
  return static_cast<Variable>(std::abs(literal) - kFirstVariable);
}
inline Index gate_of(Literal literal) { return static_cast<Index>(std::abs(literal) - kFirstGate); }

// Sorts a conjunction and drops what is true or repeated. Returns false if it cannot hold.
bool normalize_conjunction(std::vector<Literal>& literals);

// Formulas over disputed rows, such as the lineage of answers. Every gate is a conjunction.
class Circuit {
 public:
  Literal all_of(std::span<const Literal> literals);
  Literal any_of(std::span<const Literal> literals);

  [[nodiscard]] Index gates() const { return inputs_.size(); }
  // Valid until a gate is added.
  [[nodiscard]] std::span<const Literal> inputs(Literal gate) const { return inputs_[gate_of(gate)]; }

  // `value` gives the truth of each variable.
  template <class Value>
  [[nodiscard]] bool evaluate(Literal literal, const Value& value) const {
    if (is_constant(literal)) return literal == kTrue;
    const bool positive =
        is_gate(literal)
            ? std::ranges::all_of(inputs(literal), [&](Literal input) { return evaluate(input, value); })
            : value(variable_of(literal));
    return positive == (literal > 0);
  }

 private:
  Literal close_gate();

  Lists<Literal> inputs_;
  std::vector<Literal> scratch_;
};

}  // namespace credence::repair
