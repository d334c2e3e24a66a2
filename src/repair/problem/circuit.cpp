#include "repair/problem/circuit.h"

#include <algorithm>

namespace credence::repair {

bool normalize_conjunction(std::vector<Literal>& literals) {
  std::erase(literals, kTrue);
  std::ranges::sort(literals, {}, [](Literal literal) { return std::pair(std::abs(literal), literal); });
  literals.erase(std::ranges::unique(literals).begin(), literals.end());
  if (!literals.empty() && literals.front() == kFalse) return false;
  return std::ranges::adjacent_find(literals, [](Literal a, Literal b) { return a == -b; }) == literals.end();
}

Literal Circuit::close_gate() {
  if (!normalize_conjunction(scratch_)) return kFalse;
  if (scratch_.size() <= 1) return scratch_.empty() ? kTrue : scratch_.front();
  inputs_.add(scratch_);
  return kFirstGate + static_cast<Literal>(gates() - 1);
}

Literal Circuit::all_of(std::span<const Literal> literals) {
  scratch_.assign(literals.begin(), literals.end());
  return close_gate();
}

Literal Circuit::any_of(std::span<const Literal> literals) {
  scratch_.clear();
  for (const Literal literal : literals) scratch_.push_back(-literal);
  return -close_gate();
}

}  // namespace credence::repair
