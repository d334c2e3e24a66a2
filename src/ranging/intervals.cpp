// Interval arithmetic, as in Feng, Huber, Glavic and Kennedy, "Efficient Uncertainty Tracking for Complex
// Queries with Attribute-level Bounds" (2021). It is always sound, and is the floor under the other methods.

#include <algorithm>

#include "ranging/operation.h"
#include "types/value_text.h"

namespace credence::ranging {

namespace {

// Null, an open end, where the operation has no finite value.
Value tried(const Operation& operation, std::span<const Value> operands) {
  if (!std::ranges::all_of(operands, [](const Value& each) { return !is_null(each) && is_finite(each); }))
    return Null();
  try {
    Value result = operation(operands);
    return is_finite(result) ? std::move(result) : Value();
  } catch (const Error& error) {
    if (!engine::is_fault_of_value(error)) throw;
    return Null();
  }
}

Enclosure by_slopes(const Operation& operation, std::span<const Enclosure> operands) {
  Enclosure made = Enclosure::between(Null(), Null());
  for (const int direction : {-1, 1}) {
    std::vector<Value> ends;
    for (const Enclosure& each : operands)
      ends.push_back(each.end(direction * operation.slopes[ends.size()]));
    made.end(direction) = tried(operation, ends);
  }
  // A NaN among the operands is greatest, and stays so whatever the slope.
  const bool is_real = operation.type.kind == TypeKind::Double;
  if (is_real && std::ranges::any_of(operands, [](const Enclosure& each) {
        return is_null(each.high) || !is_finite(each.high);
      }))
    made.high = Null();
  return made;
}

Enclosure by_corners(const Operation& operation, const Enclosure& left, const Enclosure& right) {
  const bool divides = operation.kind == Operation::Kind::Divide;
  const Value zero = std::int64_t{0};
  if (!left.is_bounded() || !right.is_bounded() ||
      (divides && !is_less(zero, right.low) && !is_less(right.high, zero)))
    return Enclosure::between(Null(), Null());
  Enclosure made;
  for (const Value& a : {left.low, left.high}) {
    for (const Value& b : {right.low, right.high}) made.add(tried(operation, std::array{a, b}));
  }
  if (made.has_null) return Enclosure::between(Null(), Null());
  // Between the corners, a quotient may be rounded to other digits.
  for (const int direction : {-1, 1}) {
    if (!divides || operation.type.kind != TypeKind::Decimal || (!left.varies() && !right.varies())) break;
    constexpr int kDigits = 15;
    auto& end = std::get<Decimal>(made.end(direction));
    end.unscaled +=
        direction * (((end.unscaled < 0 ? -end.unscaled : end.unscaled) / types::power_of_ten(kDigits)) +
                     static_cast<int>(end.unscaled != 0));
  }
  return made;
}

Enclosure of_magnitude(const Operation& operation, const Enclosure& number) {
  const Value zero = converted(std::int64_t{0}, operation.type);
  Enclosure made;
  for (const Value& end : {number.low, number.high}) made.add(tried(operation, {&end, 1}));
  if (made.has_null) return Enclosure::between(zero, Null());
  if (is_less(number.low, zero) && is_less(zero, number.high)) made.add(zero);
  return made;
}

Enclosure of_comparison(algebra::Op comparison, const Enclosure& left, const Enclosure& right) {
  const auto can_be_below = [](const Enclosure& a, const Enclosure& b) {
    return is_null(a.low) || is_less(a.low, b.high);
  };
  const auto is_above = [](const Enclosure& a, const Enclosure& b) {
    return !is_null(a.low) && is_less(b.high, a.low);
  };
  Enclosure made;
  if (can_be_below(left, right)) made.add(satisfies(comparison, std::weak_ordering::less));
  if (can_be_below(right, left)) made.add(satisfies(comparison, std::weak_ordering::greater));
  if (!is_above(left, right) && !is_above(right, left))
    made.add(satisfies(comparison, std::weak_ordering::equivalent));
  return made;
}

Enclosure of_values(const Operation& operation, std::span<const Enclosure> operands) {
  using enum Operation::Kind;
  switch (operation.kind) {
    case Multiply:
    case Divide: return by_corners(operation, operands[0], operands[1]);
    case Abs: return of_magnitude(operation, operands[0]);
    case Compare: return of_comparison(operation.comparison, operands[0], operands[1]);
    default: return by_slopes(operation, operands);
  }
}

}  // namespace

Enclosure enclose(const Operation& operation, std::span<const Enclosure> operands) {
  if (std::ranges::any_of(operands, &Enclosure::is_empty)) return {};
  const bool has_null = std::ranges::any_of(operands, &Enclosure::has_null);
  Enclosure made;
  if (operation.is_strict() || (operation.kind == Operation::Kind::Extreme && !has_null)) {
    if (std::ranges::all_of(operands, &Enclosure::has_value)) made = of_values(operation, operands);
    made.has_null = has_null;
  } else if (operation.kind == Operation::Kind::IsNull) {
    if (has_null) made.add(true);
    if (operands[0].has_value) made.add(false);
  } else if (operation.kind == Operation::Kind::Extreme) {
    for (const Enclosure& each : operands) made.add(each);
    made.has_null = std::ranges::all_of(operands, &Enclosure::has_null);
  } else {
    made = Enclosure::anything();
  }
  return made;
}

}  // namespace credence::ranging
