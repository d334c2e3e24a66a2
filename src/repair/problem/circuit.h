// Boolean formulas over disputed rows, as a graph of AND gates and linear inequalities with negated edges.

#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/exact.h"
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

// Those that are not constant, each once and in ascending order.
std::vector<Literal> distinct_open(std::vector<Literal> literals);

// Sorts a conjunction and drops what is true or repeated. Returns false if it cannot hold.
bool normalize_conjunction(std::vector<Literal>& literals);

using base::Exact;

// What a solution gains by making the literal true.
struct Weighted {
  Literal literal = kTrue;
  Exact weight;
};

// Inequalities that compare one quantity with constants are nested: where one holds, so do the lower ones.
struct Level {
  std::size_t quantity = 0;
  Exact numerator;
  Exact denominator;  // Positive.
  bool is_strict = false;

  [[nodiscard]] bool is_below(const Level& other) const {
    const auto order = numerator * other.denominator <=> other.numerator * denominator;
    return order != 0 ? order < 0 : !is_strict && other.is_strict;
  }
};

// What a gate does with its inputs, if it is no conjunction.
struct Weighting {
  std::vector<Exact> weights;
  Exact constant;
  std::optional<Level> level;
  // Of a sum: its value if just the negative terms hold, and if just the positive ones do.
  Exact floor;
  Exact ceiling;
  bool is_nested = false;  // A term of the sum rests on a long sum.
};

// Formulas over disputed rows, such as the lineage of answers.
class Circuit {
 public:
  Literal all_of(std::span<const Literal> literals);
  Literal any_of(std::span<const Literal> literals);
  Literal both(Literal a, Literal b) { return all_of(std::array{a, b}); }
  Literal either(Literal a, Literal b) { return any_of(std::array{a, b}); }
  // A gate whose value is a number, the weights of the terms that hold. Only an inequality may read it.
  Literal sum_of(std::span<const Weighted> terms);
  // That the constant and the sums, each times its weight, add up to zero or more.
  Literal inequality(std::span<const Weighted> sums, const Exact& constant, std::optional<Level> level = {});

  [[nodiscard]] Index gates() const { return inputs_.size(); }
  // Valid until a gate is added.
  [[nodiscard]] std::span<const Literal> inputs(Literal gate) const { return inputs_[gate_of(gate)]; }
  // Null unless it is a sum or an inequality.
  [[nodiscard]] const Weighting* weighting(Literal literal) const {
    return is_gate(literal) && gate_of(literal) < weightings_.size() ? weightings_[gate_of(literal)].get()
                                                                     : nullptr;
  }
  [[nodiscard]] bool is_conjunction(Literal literal) const {
    return literal >= kFirstGate && weighting(literal) == nullptr;
  }
  // Whether it rests on a sum with too many terms to try their combinations.
  [[nodiscard]] bool has_long_sum(Literal literal) const {
    return is_gate(literal) && gate_of(literal) < long_.size() && long_[gate_of(literal)];
  }
  // Whether it is an inequality over a long sum, whose terms rest on no other.
  [[nodiscard]] bool is_flat_inequality(Literal literal) const;
  // Adds the literal, or its inputs if it is a conjunction that rests on a long sum, and so on.
  void split_at_long_sums(Literal literal, std::vector<Literal>& conjuncts) const;

  // For a formula without inequalities. `value` gives the truth of each variable.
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
  Literal as_clause(const Weighted& sum, const Exact& floor, const Exact& ceiling);
  Literal add_gate(std::span<const Literal> inputs, bool is_long);
  Literal add_weighted(std::span<const Weighted> inputs, Weighting weighting, bool is_long);

  Lists<Literal> inputs_;
  // These two end at the last gate that needs them.
  std::vector<std::shared_ptr<const Weighting>> weightings_;
  std::vector<bool> long_;
  std::vector<Literal> scratch_;
};

}  // namespace credence::repair
