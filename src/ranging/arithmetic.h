// SQL's comparisons, casts and arithmetic on single values. Operands are not null, and a fault throws
// `Error`.

#pragma once

#include <compare>
#include <optional>

#include "algebra/algebra.h"
#include "base/fraction.h"
#include "credence/value.h"
#include "types/cell.h"

namespace credence::ranging {

using base::Exact;
using base::Fraction;

inline bool is_null(const Value& value) { return std::holds_alternative<Null>(value); }
inline bool is_true(const Value& value) {
  return std::holds_alternative<bool>(value) && std::get<bool>(value);
}

// Numbers compare by their value, whatever their types. Null is allowed here, and is greatest. NaN comes
// next.
std::weak_ordering compare(const Value& a, const Value& b);
inline bool is_less(const Value& a, const Value& b) { return compare(a, b) < 0; }
inline bool is_equal(const Value& a, const Value& b) { return compare(a, b) == 0; }
// As ORDER BY does.
std::weak_ordering compare_keys(const Value& a, const Value& b, algebra::Direction direction);
inline std::weak_ordering compare_keys(types::Cell a, types::Cell b, algebra::Direction direction) {
  const bool is_reversed = a.is_null() || b.is_null() ? direction.nulls_first : direction.descending;
  return is_reversed ? types::compare(b, a) : types::compare(a, b);
}
// Of a value that is not null: a double that is never greater than that of a greater value.
double position_of(const Value& value);
// It is no NaN and no infinity.
bool is_finite(const Value& value);

// Of a finite number.
Fraction exact_value(const Value& number);
double approximately(const Fraction& number);

enum class Rounding : std::uint8_t { Nearest, Down, Up, TowardsZero };
Exact rounded(const Fraction& number, Rounding rounding);
// A double is always the nearest.
Value number_of(const Fraction& number, const Type& type, Rounding rounding = Rounding::Nearest);
// Between numbers, or to the value's own type. Null stays null.
Value converted(const Value& value, const Type& type);

// The operands are numbers, and the result has the given type.
Value sum_of(const Value& a, const Value& b, const Type& type);
Value difference_of(const Value& a, const Value& b, const Type& type);
Value product_of(const Value& a, const Value& b, const Type& type);
Value quotient_of(const Value& a, const Value& b, const Type& type);
// The digits after the point that the quotient of two decimals keeps.
int quotient_scale(const Value& a, const Value& b);
// The value that is so many steps of its type away. Nothing for a text or a double.
std::optional<Value> stepped(const Value& value, int steps);

}  // namespace credence::ranging
