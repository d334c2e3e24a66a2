#include "repair/problem/valuation.h"

namespace credence::repair {

void Valuation::set(std::span<const Literal> literals, std::span<const std::uint8_t> truth) {
  for (std::size_t i = 0; i < literals.size(); ++i)
    known_[std::abs(literals[i])] = (truth[i] != 0) == (literals[i] > 0);
}

const Exact& Valuation::value_of(Literal sum) {
  if (const auto found = sums_.find(sum); found != sums_.end()) return found->second;
  const std::span<const Literal> terms = circuit_->inputs(sum);
  Exact total;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (holds(terms[i])) total += circuit_->weighting(sum)->weights[i];
  }
  return sums_[sum] = total;
}

bool Valuation::holds(Literal literal) {
  if (literal < 0) return !holds(-literal);
  if (literal == kTrue) return true;
  if (const auto found = known_.find(literal); found != known_.end()) return found->second;
  if (!is_gate(literal)) return variables_(variable_of(literal));
  const std::span<const Literal> inputs = circuit_->inputs(literal);
  bool truth = false;
  if (const Weighting* inequality = circuit_->weighting(literal)) {
    Exact total = inequality->constant;
    for (std::size_t i = 0; i < inputs.size(); ++i) total += inequality->weights[i] * value_of(inputs[i]);
    truth = total.sign() >= 0;
  } else {
    truth = std::ranges::all_of(inputs, [&](Literal input) { return holds(input); });
  }
  return known_[literal] = truth;
}

}  // namespace credence::repair
