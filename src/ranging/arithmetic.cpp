#include "ranging/arithmetic.h"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "algebra/functions/emulated.h"
#include "lineage/groups.h"
#include "types/value_text.h"

namespace credence::ranging {

namespace {

double as_double(const Value& number) {
  if (const auto* real = std::get_if<double>(&number)) return *real;
  const auto* decimal = std::get_if<Decimal>(&number);
  if (decimal == nullptr) return static_cast<double>(std::get<std::int64_t>(number));
  // Both operands are then exact doubles, so their quotient is the nearest.
  constexpr Int128 kExactUpTo = Int128{1} << 53U;
  constexpr int kExactPowers = 22;
  if (decimal->unscaled < kExactUpTo && decimal->unscaled > -kExactUpTo && decimal->scale <= kExactPowers)
    return static_cast<double>(decimal->unscaled) / static_cast<double>(types::power_of_ten(decimal->scale));
  return types::parse_double(to_string(number)).value_or(0);
}

Decimal as_decimal(const Value& number) {
  const auto* whole = std::get_if<std::int64_t>(&number);
  return whole != nullptr ? Decimal{*whole, 0} : std::get<Decimal>(number);
}

Decimal without_trailing_zeros(Decimal number) {
  while (number.scale > 0 && number.unscaled % 10 == 0) number = {number.unscaled / 10, number.scale - 1};
  return number;
}

Value from_units(const Exact& units, const Type& type) {
  const std::optional<Int128> narrow = units.narrow();
  const Int128 limit = type.kind == TypeKind::Integer ? Int128{std::numeric_limits<std::int64_t>::max()} + 1
                                                      : types::power_of_ten(type.precision);
  if (!narrow || *narrow >= limit || *narrow < (type.kind == TypeKind::Integer ? -limit : 1 - limit))
    throw types::overflow();
  if (type.kind == TypeKind::Integer) return static_cast<std::int64_t>(*narrow);
  return Decimal{*narrow, type.scale};
}

// The number's scale is at most that.
Exact units_at(const Value& number, int scale) {
  const Decimal decimal = as_decimal(number);
  return Exact(decimal.unscaled) * types::power_of_ten(scale - decimal.scale);
}

// As a double becomes a decimal: by its first fifteen digits.
Fraction significant_part(double number) {
  constexpr int kAfterPoint = 14;
  if (!std::isfinite(number)) throw types::overflow();
  std::string text = fmt::format("{:.{}e}", number, kAfterPoint);
  std::erase(text, '.');
  const int exponent = std::stoi(text.substr(text.find('e') + 1)) - kAfterPoint;
  Exact power = 1;
  for (int i = 0; i < std::abs(exponent); ++i) power = power * 10;
  const Exact digits = std::stoll(text.substr(0, text.find('e')));
  return exponent < 0 ? Fraction(digits, power) : Fraction(digits * power);
}

}  // namespace

std::weak_ordering compare(const Value& a, const Value& b) {
  const auto* left = std::get_if<Decimal>(&a);
  if (const auto* right = std::get_if<Decimal>(&b);
      left != nullptr && right != nullptr && left->scale == right->scale)
    return left->unscaled <=> right->unscaled;
  if (is_null(a) || is_null(b)) return static_cast<int>(is_null(a)) <=> static_cast<int>(is_null(b));
  if (std::holds_alternative<double>(a) || std::holds_alternative<double>(b)) {
    const double x = as_double(a);
    const double y = as_double(b);
    if (std::isnan(x) || std::isnan(y))
      return static_cast<int>(std::isnan(x)) <=> static_cast<int>(std::isnan(y));
    return static_cast<int>(x > y) <=> static_cast<int>(x < y);
  }
  if (std::holds_alternative<Decimal>(a) || std::holds_alternative<Decimal>(b)) {
    const int scale = std::max(as_decimal(a).scale, as_decimal(b).scale);
    return units_at(a, scale) <=> units_at(b, scale);
  }
  return static_cast<int>(b < a) <=> static_cast<int>(a < b);
}

std::weak_ordering compare_keys(const Value& a, const Value& b, algebra::Direction direction) {
  const bool is_reversed = is_null(a) || is_null(b) ? direction.nulls_first : direction.descending;
  return is_reversed ? compare(b, a) : compare(a, b);
}

double position_of(const Value& value) {
  if (const auto* day = std::get_if<Date>(&value)) return day->days;
  if (const auto* moment = std::get_if<Timestamp>(&value)) return static_cast<double>(moment->microseconds);
  if (is_null(value) || std::holds_alternative<std::string>(value) || std::holds_alternative<bool>(value))
    return 0;
  const double number = as_double(value);
  return std::isnan(number) ? std::numeric_limits<double>::infinity() : number;
}

bool is_finite(const Value& value) {
  return !std::holds_alternative<double>(value) || std::isfinite(std::get<double>(value));
}

Fraction exact_value(const Value& number) { return lineage::fraction_of(number).value_or(0); }

double approximately(const Fraction& number) {
  if (number.denominator() == 1) return number.numerator().to_double(0);
  // With so many more bits, the remainder can only break a tie.
  constexpr int kBits = 64;
  const int shift =
      kBits + std::ilogb(std::min(number.denominator().to_double(0), std::numeric_limits<double>::max()));
  const Exact scaled = number.numerator() * Exact::power_of_two(static_cast<unsigned>(shift));
  const Exact whole = scaled / number.denominator();
  return (whole + whole + (scaled - (whole * number.denominator())).sign()).to_double(-shift - 1);
}

Exact rounded(const Fraction& number, Rounding rounding) {
  if (number.denominator() == 1) return number.numerator();
  switch (rounding) {
    case Rounding::Down: return number.floor();
    case Rounding::Up: return -(-number).floor();
    case Rounding::TowardsZero: return number.numerator() / number.denominator();
    case Rounding::Nearest: break;
  }
  return ((number.numerator() * 2) + (number.denominator() * number.sign())) / (number.denominator() * 2);
}

Value number_of(const Fraction& number, const Type& type, Rounding rounding) {
  if (type.kind == TypeKind::Double) return approximately(number);
  return from_units(rounded(number * Exact(types::power_of_ten(type.scale)), rounding), type);
}

Value converted(const Value& value, const Type& type) {
  if (is_null(value) || !types::is_numeric(type)) return value;
  if (type.kind == TypeKind::Double) return as_double(value);
  if (const auto* number = std::get_if<double>(&value)) {
    if (!std::isfinite(*number)) throw types::overflow();
    return number_of(
        type.kind == TypeKind::Integer ? exact_value(std::nearbyint(*number)) : significant_part(*number),
        type);
  }
  return as_decimal(value).scale <= type.scale ? from_units(units_at(value, type.scale), type)
                                               : number_of(exact_value(value), type);
}

Value sum_of(const Value& a, const Value& b, const Type& type) {
  if (type.kind == TypeKind::Double) return as_double(a) + as_double(b);
  return from_units(units_at(a, type.scale) + units_at(b, type.scale), type);
}

Value difference_of(const Value& a, const Value& b, const Type& type) {
  if (type.kind == TypeKind::Double) return as_double(a) - as_double(b);
  return from_units(units_at(a, type.scale) - units_at(b, type.scale), type);
}

Value product_of(const Value& a, const Value& b, const Type& type) {
  if (type.kind == TypeKind::Double) return as_double(a) * as_double(b);
  const Decimal left = as_decimal(a);
  return from_units(Exact(left.unscaled) * units_at(b, type.scale - left.scale), type);
}

Value quotient_of(const Value& a, const Value& b, const Type& type) {
  if (is_equal(b, std::int64_t{0}))
    throw Error(ErrorKind::Invalid, ErrorCode::DivisionByZero, "division by zero");
  if (type.kind == TypeKind::Double) return as_double(a) / as_double(b);
  if (type.kind == TypeKind::Integer) return from_units(units_at(a, 0) / units_at(b, 0), type);
  return converted(
      algebra::quotient_of(without_trailing_zeros(as_decimal(a)), without_trailing_zeros(as_decimal(b))),
      type);
}

int quotient_scale(const Value& a, const Value& b) {
  return algebra::quotient_scale(without_trailing_zeros(as_decimal(a)),
                                 without_trailing_zeros(as_decimal(b)));
}

std::optional<Value> stepped(const Value& value, int steps) {
  if (const auto* whole = std::get_if<std::int64_t>(&value)) {
    std::int64_t next = 0;
    return __builtin_add_overflow(*whole, steps, &next) ? std::nullopt : std::optional<Value>(next);
  }
  if (const auto* decimal = std::get_if<Decimal>(&value))
    return Decimal{decimal->unscaled + steps, decimal->scale};
  if (const auto* day = std::get_if<Date>(&value)) return Date{day->days + steps};
  if (const auto* moment = std::get_if<Timestamp>(&value)) return Timestamp{moment->microseconds + steps};
  return std::nullopt;
}

}  // namespace credence::ranging
