#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "algebra/functions/emulated.h"
#include "base/json_text.h"
#include "credence/error.h"
#include "types/value_text.h"

namespace credence::algebra {
namespace {

Int128 magnitude(Int128 number) { return number < 0 ? -number : number; }

// The engine wrote the text of a number, so only its length can be wrong.
Decimal decimal_at(std::span<const Value> args, std::size_t index) {
  const std::optional<Decimal> number = types::parse_decimal(text_at(args, index));
  if (!number) throw types::overflow();
  return *number;
}

// The position and the value of the number's first digit in base 10,000, in which PostgreSQL stores it.
std::pair<int, Int128> leading_digit(const Decimal& number) {
  if (number.unscaled == 0) return {0, 0};
  const int exponent =
      static_cast<int>(fmt::format("{}", magnitude(number.unscaled)).size()) - 1 - number.scale;
  const int weight = (exponent >= 0 ? exponent : exponent - 3) / 4;
  const int shift = number.scale + (4 * weight);
  return {weight, shift >= 0 ? magnitude(number.unscaled) / types::power_of_ten(shift)
                             : magnitude(number.unscaled) * types::power_of_ten(-shift)};
}

}  // namespace

// PostgreSQL rounds a quotient to about sixteen significant digits, in whole digits of its base.
int quotient_scale(const Decimal& dividend, const Decimal& divisor) {
  const auto [upper_weight, upper_digit] = leading_digit(dividend);
  const auto [lower_weight, lower_digit] = leading_digit(divisor);
  const int weight = upper_weight - lower_weight - (upper_digit <= lower_digit ? 1 : 0);
  return std::min(std::max({16 - (4 * weight), dividend.scale, divisor.scale}), types::kLooseScale);
}

Decimal quotient_of(const Decimal& dividend, const Decimal& divisor) {
  if (divisor.unscaled == 0) throw Error(ErrorKind::Invalid, ErrorCode::DivisionByZero, "division by zero");
  const int scale = quotient_scale(dividend, divisor);
  const Int128 by = magnitude(divisor.unscaled);
  Int128 quotient = magnitude(dividend.unscaled) / by;
  Int128 rest = magnitude(dividend.unscaled) % by;
  // Long division to one digit more than is kept, for rounding.
  int digits = dividend.scale - divisor.scale;
  for (; digits <= scale; ++digits) {
    if (__builtin_mul_overflow(rest, 10, &rest) || __builtin_mul_overflow(quotient, 10, &quotient) ||
        __builtin_add_overflow(quotient, rest / by, &quotient)) {
      throw types::overflow();
    }
    rest %= by;
  }
  quotient /= types::power_of_ten(digits - scale - 1);
  quotient = (quotient / 10) + (quotient % 10 >= 5 ? 1 : 0);
  return {(dividend.unscaled < 0) != (divisor.unscaled < 0) ? -quotient : quotient, scale};
}

namespace {

Value divide_decimal(std::span<const Value> args) {
  return to_string(quotient_of(decimal_at(args, 0), decimal_at(args, 1)));
}

Value double_text(std::span<const Value> args) {
  const double number = std::get<double>(args[0]);
  if (!std::isfinite(number)) return to_string(args[0]);
  std::string shortest = fmt::format("{}", number);
  if (std::abs(number) < 1e15 || std::abs(number) >= 1e16) return shortest;
  // PostgreSQL turns to an exponent one digit earlier.
  std::erase(shortest, '.');
  shortest.erase(shortest.find_last_not_of('0') + 1);
  const std::size_t point = number < 0 ? 2 : 1;
  if (shortest.size() > point) shortest.insert(point, ".");
  return shortest + "e+15";
}

template <TypeKind Kind>
Value parse(std::span<const Value> args) {
  const Value value = types::parse_sql_value(text_at(args, 0), Kind);
  return Kind == TypeKind::Decimal ? to_string(value) : value;
}

}  // namespace

bool can_parse(std::string_view text, std::string_view kind, std::int64_t whole_digits, std::int64_t scale) {
  using enum TypeKind;
  static const std::map<std::string_view, TypeKind> kinds{{"integer", Integer}, {"double", Double},
                                                          {"decimal", Decimal}, {"boolean", Boolean},
                                                          {"date", Date},       {"timestamp", Timestamp}};
  if (kind == "json") return !base::find_json_fault(text);
  try {
    if (kind == "jsonb") return !as_jsonb(text).empty();
    const Value value = types::parse_sql_value(text, kinds.at(kind));
    if (kind != "decimal") return true;
    auto [digits, places] = std::get<credence::Decimal>(value);
    digits = digits < 0 ? -digits : digits;
    if (places > scale) {
      digits = ((digits / types::power_of_ten(places - static_cast<int>(scale) - 1)) + 5) / 10;
      places = static_cast<int>(scale);
    }
    return digits < types::power_of_ten(static_cast<int>(whole_digits) + places);
  } catch (const Error&) {
    return false;
  }
}

std::vector<Emulated> emulated_number_functions() {
  using enum TypeKind;
  // A decimal passes as text, since its type has no one precision.
  return {{"divide_decimal", {Text, Text}, Text, divide_decimal},
          {"double_text", {Double}, Text, double_text},
          {"round_double",
           {Double},
           Double,
           [](std::span<const Value> args) -> Value { return std::nearbyint(std::get<double>(args[0])); }},
          {"parse_integer", {Text}, Integer, parse<Integer>},
          {"parse_double", {Text}, Double, parse<Double>},
          {"parse_decimal", {Text}, Text, parse<Decimal>},
          {"can_parse",
           {Text, Text, Integer, Integer},
           Boolean,
           [](std::span<const Value> args) -> Value {
             return can_parse(text_at(args, 0), text_at(args, 1), integer_at(args, 2), integer_at(args, 3));
           }},
          {"parse_boolean", {Text}, Boolean, parse<Boolean>},
          {"parse_date", {Text}, Date, parse<Date>},
          {"parse_timestamp", {Text}, Timestamp, parse<Timestamp>}};
}

}  // namespace credence::algebra
