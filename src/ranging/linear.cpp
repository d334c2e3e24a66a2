#include "ranging/linear.h"

#include <algorithm>

#include "lineage/groups.h"

namespace credence::ranging {

Exact Totals::of(const Stretch& stretch) const {
  const auto found = std::ranges::find(values, stretch, &std::pair<Stretch, Exact>::first);
  return found == values.end() ? 0 : found->second;
}

std::optional<Linear> Linear::of(const Operand& operand) {
  if (operand.varies())
    return operand.term->linear() == nullptr ? std::nullopt : std::optional(*operand.term->linear());
  const std::optional<Fraction> number = lineage::fraction_of(operand.constant);
  return number ? std::optional(Linear{*number, {}, 0}) : std::nullopt;
}

void Linear::add(const Linear& other, const Fraction& factor) {
  constant = constant + (other.constant * factor);
  if (other.error.sign() != 0) error = error + (other.error * factor * factor.sign());
  for (const auto& [stretch, own] : other.parts) {
    const auto found = std::ranges::find(parts, stretch, &std::pair<Stretch, Fraction>::first);
    if (found == parts.end()) {
      parts.emplace_back(stretch, own * factor);
    } else {
      found->second = found->second + (own * factor);
    }
  }
}

Linear Linear::times(const Fraction& factor) const {
  Linear made;
  made.add(*this, factor);
  return made;
}

Fraction Linear::at(const Totals& totals) const {
  Fraction value = constant;
  for (const auto& [stretch, factor] : parts) value = value + (factor * totals.of(stretch));
  return value;
}

}  // namespace credence::ranging
