#include "types/value_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

#include "base/unicode.h"
#include "credence/error.h"

namespace credence::types {
namespace {

constexpr std::int64_t kMicrosecondsPerSecond = 1'000'000;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool take(std::string_view& text, char wanted) {
  if (!text.starts_with(wanted)) return false;
  text.remove_prefix(1);
  return true;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits(text.begin(), std::ranges::find_if_not(text, is_digit));
  text.remove_prefix(digits.size());
  return digits;
}

// A number of `least` to `most` digits, or -1.
int take_field(std::string_view& text, std::size_t least, std::size_t most) {
  const std::string_view digits = take_digits(text);
  if (digits.size() < least || digits.size() > most) return -1;
  return static_cast<int>(parse_integer(digits).value_or(-1));
}

template <class Number>
std::optional<Number> parse_whole(std::string_view text) {
  if (take(text, '+') && text.starts_with('-')) return std::nullopt;
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return number;
}

std::optional<Date> take_date(std::string_view& text) {
  const int year = take_field(text, 4, 4);
  const int month = take(text, '-') ? take_field(text, 1, 2) : -1;
  const int day = take(text, '-') ? take_field(text, 1, 2) : -1;
  return make_date(year, month, day);
}

std::optional<std::int64_t> parse_time_of_day(std::string_view text) {
  const int hour = take_field(text, 1, 2);
  const int minute = take(text, ':') ? take_field(text, 2, 2) : -1;
  const bool has_seconds = take(text, ':');
  const int second = has_seconds ? take_field(text, 2, 2) : 0;
  std::string fraction(has_seconds && take(text, '.') ? take_digits(text) : "");
  if (fraction.find_first_not_of('0', 6) != std::string::npos) return std::nullopt;
  fraction.resize(6, '0');
  if (text == "Z" || text == "+00" || text == "+00:00") text = {};
  if (!text.empty() || hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 59) {
    return std::nullopt;
  }
  return (((((hour * 60) + minute) * 60) + second) * kMicrosecondsPerSecond) +
         parse_integer(fraction).value_or(0);
}

template <class T>
std::optional<Value> as_value(std::optional<T> parsed) {
  return parsed ? std::optional<Value>(*parsed) : std::nullopt;
}

struct Printer {
  std::string* out;

  void operator()(Null /*null*/) const {}
  void operator()(const std::string& text) const { *out += text; }
  void operator()(bool truth) const { *out += truth ? "true" : "false"; }

  void operator()(std::int64_t number) const {
    const fmt::format_int digits(number);
    out->append(digits.data(), digits.size());
  }

  void operator()(double number) const {
    if (std::isnan(number)) {
      *out += "NaN";
    } else if (std::isinf(number)) {
      *out += number < 0 ? "-Infinity" : "Infinity";
    } else {
      // 0.0 and -0.0 are one value, and either may stand for it.
      const std::string digits = fmt::format("{}", number + 0.0);
      *out += digits;
      if (digits.find_first_of(".e") == std::string::npos) *out += ".0";
    }
  }

  void operator()(const Decimal& number) const {
    std::string digits =
        fmt::format("{:0{}}", number.unscaled < 0 ? -number.unscaled : number.unscaled, number.scale + 1);
    if (number.scale > 0) digits.insert(digits.end() - number.scale, '.');
    if (number.unscaled < 0) *out += '-';
    *out += digits;
  }

  void operator()(Date date) const {
    const std::chrono::year_month_day day{std::chrono::sys_days{std::chrono::days{date.days}}};
    *out += fmt::format("{:04}-{:02}-{:02}", static_cast<int>(day.year()), static_cast<unsigned>(day.month()),
                        static_cast<unsigned>(day.day()));
  }

  void operator()(Timestamp timestamp) const {
    const std::int64_t day = day_of(timestamp);
    const std::int64_t time = timestamp.microseconds - (day * kMicrosecondsPerDay);
    const std::int64_t seconds = time / kMicrosecondsPerSecond;
    (*this)(Date{static_cast<std::int32_t>(day)});
    *out += fmt::format(" {:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if (time % kMicrosecondsPerSecond != 0) {
      *out += fmt::format(".{:06}", time % kMicrosecondsPerSecond);
      out->erase(out->find_last_not_of('0') + 1);
    }
  }
};

}  // namespace

std::optional<std::int64_t> parse_integer(std::string_view text) { return parse_whole<std::int64_t>(text); }

std::optional<double> parse_double(std::string_view text) { return parse_whole<double>(text); }

std::optional<Decimal> parse_decimal(std::string_view text) {
  const bool negative = take(text, '-');
  if (!negative) take(text, '+');
  std::string digits(take_digits(text));
  const std::string_view fraction = take(text, '.') ? take_digits(text) : "";
  digits += fraction;
  std::optional<std::int32_t> exponent = 0;
  if (!text.empty())
    exponent = take(text, 'e') || take(text, 'E') ? parse_whole<std::int32_t>(text) : std::nullopt;
  if (digits.empty() || !exponent) return std::nullopt;

  std::int64_t scale = std::ssize(fraction) - *exponent;
  digits.erase(0, digits.find_first_not_of('0'));
  if (digits.empty()) return Decimal{};
  for (; scale > 0 && digits.back() == '0'; --scale) digits.pop_back();
  const std::int64_t zeros = std::max<std::int64_t>(-scale, 0);
  if (std::ssize(digits) + zeros > kMaxPrecision || scale > kMaxPrecision) return std::nullopt;
  Int128 unscaled = 0;
  for (const char digit : digits) unscaled = (unscaled * 10) + (digit - '0');
  unscaled *= power_of_ten(static_cast<int>(zeros));
  return Decimal{negative ? -unscaled : unscaled, static_cast<int>(scale + zeros)};
}

std::optional<bool> parse_boolean(std::string_view text) {
  const std::string word = base::fold_case(text);
  for (const std::string_view yes : {"true", "t", "yes", "y", "1"}) {
    if (word == yes) return true;
  }
  for (const std::string_view no : {"false", "f", "no", "n", "0"}) {
    if (word == no) return false;
  }
  return std::nullopt;
}

std::optional<Date> parse_date(std::string_view text) {
  const std::optional<Date> date = take_date(text);
  return text.empty() ? date : std::nullopt;
}

std::optional<Timestamp> parse_timestamp(std::string_view text) {
  const std::optional<Date> date = take_date(text);
  std::optional<std::int64_t> time = 0;
  if (!text.empty()) time = take(text, ' ') || take(text, 'T') ? parse_time_of_day(text) : std::nullopt;
  if (!date || !time) return std::nullopt;
  return Timestamp{(date->days * kMicrosecondsPerDay) + *time};
}

std::optional<Value> parse_value(std::string_view text, const Type& type) {
  switch (type.kind) {
    case TypeKind::Text: return std::string(text);
    case TypeKind::Integer: return as_value(parse_integer(text));
    case TypeKind::Double: return as_value(parse_double(text));
    case TypeKind::Boolean: return as_value(parse_boolean(text));
    case TypeKind::Date: return as_value(parse_date(text));
    case TypeKind::Timestamp: return as_value(parse_timestamp(text));
    case TypeKind::Decimal: break;
  }
  const std::optional<Decimal> number = parse_decimal(text);
  return number ? as_value(fit_decimal(*number, type)) : std::nullopt;
}

std::optional<Timestamp> in_utc(std::string_view text) {
  constexpr std::int64_t kMinute = 60'000'000;
  if (text.ends_with("UTC") || text.ends_with("GMT"))
    return parse_timestamp(base::trim(text.substr(0, text.size() - 3)));
  const std::size_t sign = text.find_last_of("+-");
  if (sign == std::string_view::npos || text.find(':') > sign) return std::nullopt;
  std::string digits(text.substr(sign + 1));
  if (digits.find(':') == 2) digits.erase(2, 1);
  if (digits.size() == 2) digits += "00";
  const bool is_offset = digits.size() == 4 && digits.find_first_not_of("0123456789") == std::string::npos;
  const std::int64_t offset = is_offset ? parse_integer(digits).value_or(0) : 0;
  std::optional<Timestamp> moment = parse_timestamp(base::trim(text.substr(0, sign)));
  if (!moment || !is_offset || offset > 1500 || offset % 100 > 59) return std::nullopt;
  moment->microseconds += (text[sign] == '+' ? -kMinute : kMinute) * ((offset / 100 * 60) + (offset % 100));
  return is_calendar_day(day_of(*moment)) ? moment : std::nullopt;
}

Value parse_sql_value(std::string_view text, TypeKind kind) {
  if (kind == TypeKind::Text) return std::string(text);
  const std::string_view bare = base::trim(text);
  std::optional<Value> value =
      kind == TypeKind::Decimal ? as_value(parse_decimal(bare)) : parse_value(bare, {kind});
  if (kind == TypeKind::Boolean && (base::fold_case(bare) == "on" || base::fold_case(bare) == "off"))
    value = bare.size() == 2;
  if (const auto moment = kind == TypeKind::Date ? parse_timestamp(bare) : std::nullopt) {
    value = Date{static_cast<std::int32_t>(day_of(*moment))};
  }
  if (value) return std::move(*value);
  const std::string type = to_string(Type{kind});
  throw Error(ErrorKind::Invalid,
              fmt::format("'{}' is not a value of type {}", text, type.substr(0, type.find('('))));
}

int month_number(std::string_view name) {
  if (name.size() < 3) return -1;
  const std::string wanted = base::fold_case(name);
  const auto* found = std::ranges::find_if(kMonthNames, [&](std::string_view month) {
    return wanted == base::fold_case(month) || wanted == base::fold_case(month.substr(0, 3));
  });
  return found == kMonthNames.end() ? -1 : static_cast<int>(found - kMonthNames.begin()) + 1;
}

std::optional<Date> make_date(int year, int month, int day) {
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return Date{static_cast<std::int32_t>(std::chrono::sys_days(date).time_since_epoch().count())};
}

bool is_calendar_day(std::int64_t days) {
  constexpr std::chrono::sys_days kFirst = std::chrono::year(1) / 1 / 1;
  constexpr std::chrono::sys_days kLast = std::chrono::year(9999) / 12 / 31;
  return days >= kFirst.time_since_epoch().count() && days <= kLast.time_since_epoch().count();
}

std::int64_t day_of(Timestamp timestamp) {
  const std::int64_t day = timestamp.microseconds / kMicrosecondsPerDay;
  return timestamp.microseconds % kMicrosecondsPerDay < 0 ? day - 1 : day;
}

Int128 power_of_ten(int exponent) {
  static constexpr auto kPowers = [] {
    std::array<Int128, kMaxPrecision + 1> all{1};
    for (std::size_t i = 1; i < all.size(); ++i) all.at(i) = all.at(i - 1) * 10;
    return all;
  }();
  if (exponent > kMaxPrecision) throw overflow();
  return kPowers.at(static_cast<std::size_t>(std::max(exponent, 0)));
}

std::optional<Decimal> fit_decimal(Decimal number, const Type& type) {
  for (; number.scale > type.scale && number.unscaled % 10 == 0; --number.scale) number.unscaled /= 10;
  if (number.scale > type.scale) return std::nullopt;
  const int added = type.scale - number.scale;
  const Int128 limit = power_of_ten(type.precision - added);
  if (number.unscaled >= limit || number.unscaled <= -limit) return std::nullopt;
  return Decimal{number.unscaled * power_of_ten(added), type.scale};
}

Type type_of(const Value& value) {
  if (const auto* number = std::get_if<Decimal>(&value)) {
    int precision = std::max(number->scale, 1);
    while (precision < kMaxPrecision && number->unscaled / power_of_ten(precision) != 0) ++precision;
    return {TypeKind::Decimal, precision, number->scale};
  }
  // After Null, the alternatives of Value are in the order of TypeKind.
  return {static_cast<TypeKind>(value.index() - 1)};
}

bool is_numeric(const Type& type) {
  return type.kind == TypeKind::Integer || type.kind == TypeKind::Double || type.kind == TypeKind::Decimal;
}

void append_text(const Value& value, std::string& out) { std::visit(Printer{&out}, value); }

}  // namespace credence::types

namespace credence {

std::string to_string(const Type& type) {
  constexpr std::array kNames{"text", "integer", "double", "decimal", "boolean", "date", "timestamp"};
  if (type.kind == TypeKind::Decimal) return fmt::format("decimal({}, {})", type.precision, type.scale);
  return kNames.at(static_cast<std::size_t>(type.kind));
}

std::string to_string(const Value& value) {
  std::string text;
  types::append_text(value, text);
  return text;
}

Error types::overflow() {
  return {
      ErrorKind::Invalid, ErrorCode::Overflow, "a number is too large for its type",
      "an integer has 64 bits and a decimal 38 digits; cast to numeric, round, or cast to double precision"};
}

}  // namespace credence
