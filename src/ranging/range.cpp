#include "ranging/range.h"

#include <cmath>

namespace credence::ranging {

Enclosure Enclosure::of(const Value& value) { return {is_null(value), !is_null(value), value, value}; }

void Enclosure::add(const Enclosure& other) {
  has_null = has_null || other.has_null;
  if (!other.has_value) return;
  if (!has_value || is_null(other.low) || (!is_null(low) && is_less(other.low, low))) low = other.low;
  if (!has_value || is_less(high, other.high)) high = other.high;
  has_value = true;
}

void Enclosure::clip(const Enclosure& other) {
  has_null = has_null && other.has_null;
  has_value = has_value && other.has_value;
  if (!has_value) return;
  if (!is_null(other.low) && (is_null(low) || is_less(low, other.low))) low = other.low;
  if (is_less(other.high, high)) high = other.high;
  has_value = !is_bounded() || !is_less(high, low);
}

bool Range::has_exact_end(int direction) const {
  if (!outer.has_value || !reached.has_value) return !outer.has_value;
  const auto* bound = std::get_if<double>(&outer.end(direction));
  const auto* found = std::get_if<double>(&reached.end(direction));
  // The last digits of a double depend on the order of its operations.
  constexpr double kNoise = 1e-13;
  return is_equal(outer.end(direction), reached.end(direction)) ||
         (bound != nullptr && found != nullptr && std::isfinite(*found) &&
          std::abs(*bound - *found) <= kNoise * std::abs(*found));
}

bool Range::is_exact() const {
  return has_exact_end(-1) && has_exact_end(1) && outer.varies() == reached.varies();
}

}  // namespace credence::ranging
