// Evaluates formulas on one solution, of which only some literals need be known.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>

#include "repair/problem/circuit.h"

namespace credence::repair {

class Valuation {
 public:
  // `variables` is asked for those that are not set.
  explicit Valuation(const Circuit& circuit, std::function<bool(Variable)> variables = {})
      : circuit_(&circuit), variables_(std::move(variables)) {}

  void set(std::span<const Literal> literals, std::span<const std::uint8_t> truth);
  bool holds(Literal literal);

 private:
  const Exact& value_of(Literal sum);

  const Circuit* circuit_;
  std::function<bool(Variable)> variables_;
  absl::flat_hash_map<Literal, bool> known_;
  absl::flat_hash_map<Literal, Exact> sums_;
};

}  // namespace credence::repair
