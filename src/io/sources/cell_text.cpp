#include "io/sources/cell_text.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/unicode.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

constexpr std::size_t kShortNumber = 18;  // So many digits cannot overflow.

// Appends digits to the number. Returns false if the text has anything else.
bool add_digits(std::string_view text, std::int64_t& number) {
  for (const char c : text) {
    if (c < '0' || c > '9') return false;
    number = (number * 10) + (c - '0');
  }
  return true;
}

// An integer, or a decimal with no more places than its type has.
bool push_short_number(std::string_view text, types::Cells& cells) {
  const Type& type = cells.type();
  const bool is_decimal = type.kind == TypeKind::Decimal;
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative ? 1 : 0);
  const auto whole = static_cast<std::size_t>(std::ranges::find(text, '.') - text.begin());
  const auto scale = static_cast<std::size_t>(is_decimal ? type.scale : 0);
  const std::string_view fraction = text.substr(std::min(whole + 1, text.size()));
  const std::size_t most =
      is_decimal ? std::min(kShortNumber, static_cast<std::size_t>(type.precision)) : kShortNumber;
  std::int64_t number = 0;
  if (whole == 0 || whole + 1 == text.size() || whole + scale > most || fraction.size() > scale ||
      !add_digits(text.substr(0, whole), number) || !add_digits(fraction, number))
    return false;
  for (std::size_t place = fraction.size(); place < scale; ++place) number *= 10;
  if (is_negative) number = -number;
  is_decimal ? cells.push_unscaled(number) : cells.push_word(number);
  return true;
}

bool push_iso_date(std::string_view text, types::Cells& cells) {
  std::int64_t digits = 0;
  if (text.size() != 10 || text[4] != '-' || text[7] != '-' || !add_digits(text.substr(0, 4), digits) ||
      !add_digits(text.substr(5, 2), digits) || !add_digits(text.substr(8, 2), digits))
    return false;
  const auto number = static_cast<int>(digits);
  const std::optional<Date> date = types::make_date(number / 10'000, number / 100 % 100, number % 100);
  if (date) cells.push_word(date->days);
  return date.has_value();
}

// Reading 00123 or +4712345678 as a number would change it.
bool is_code(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  return text.starts_with('+') || (text.size() > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9');
}

std::string significant_digits(std::string_view number) {
  std::string digits(number.substr(0, number.find_first_of("eE")));
  std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
  digits.erase(digits.find_last_not_of('0') + 1);
  return digits.erase(0, digits.find_first_not_of('0'));
}

// Whether a double keeps every digit. If not, two different cells could become one value.
bool fits_double(std::string_view text) {
  constexpr std::size_t kSafeDigits = 15;
  if (text.size() <= kSafeDigits) return true;
  const std::optional<double> number = types::parse_double(text);
  return number && significant_digits(to_string(*number)) == significant_digits(text);
}

}  // namespace

bool push_cell(std::string_view text, types::Cells& cells) {
  const TypeKind kind = cells.type().kind;
  // The common spellings take a fraction of the general parsers' time.
  if ((kind == TypeKind::Integer || kind == TypeKind::Decimal) && push_short_number(text, cells)) return true;
  if (kind == TypeKind::Date && push_iso_date(text, cells)) return true;
  if (kind == TypeKind::Text) {
    cells.push_text(text);
    return true;
  }
  text = base::trim(text);
  const std::optional<Value> value = text.empty() ? Value{} : types::parse_value(text, cells.type());
  if (value) cells.push(*value);
  return value.has_value();
}

bool push_without_loss(std::string_view text, types::Cells& cells) {
  if (push_cell(text, cells)) return true;
  std::optional<Value> value;
  if (const auto moment = cells.type().kind == TypeKind::Timestamp ? types::in_utc(text) : std::nullopt)
    value = *moment;
  if (const auto number =
          cells.type().kind == TypeKind::Integer ? types::parse_decimal(text) : std::nullopt) {
    value = types::parse_value(to_string(*number), cells.type());
  } else if (const auto moment =
                 cells.type().kind == TypeKind::Date ? types::parse_timestamp(text) : std::nullopt) {
    if (moment->microseconds % types::kMicrosecondsPerDay == 0)
      value = Date{static_cast<std::int32_t>(types::day_of(*moment))};
  }
  if (value) cells.push(*value);
  return value.has_value();
}

std::string bad_cell_message(std::string_view text, const Column& column) {
  return fmt::format("'{}' is not a value of type {}, the type of column {}",
                     text.substr(0, base::character_offset(text, 60)), to_string(column.type), column.name);
}

void TypeGuess::observe_number(std::string_view text) {
  if (is_code(text)) integer_ = decimal_ = double_ = false;
  integer_ = integer_ && types::parse_integer(text);
  decimal_ = decimal_ &&
             (integer_ || (text.find_first_of("eE") == std::string_view::npos && types::parse_decimal(text)));
  double_ = double_ && (decimal_ || types::parse_double(text)) && fits_double(text);
  whole_ = whole_ && decimal_ && types::parse_integer(text.substr(0, text.find('.'))) &&
           text.find_first_not_of(".0", text.find('.')) == std::string_view::npos;
  if (!decimal_) return;
  const std::size_t point = std::min(text.find('.'), text.size());
  whole_digits_ = std::max(whole_digits_, static_cast<int>(point) - (text.starts_with('-') ? 1 : 0));
  scale_ = std::max(scale_, static_cast<int>(text.size() - point) - 1);
}

void TypeGuess::observe(std::string_view text, bool is_text) {
  if (is_text) integer_ = whole_ = decimal_ = double_ = boolean_ = false;
  if (is_text && base::trim(text).empty()) date_ = timestamp_ = false;
  text = base::trim(text);
  if (text.empty()) return;
  empty_ = false;
  if (decimal_ || double_) observe_number(text);
  boolean_ = boolean_ && (base::fold_case(text) == "true" || base::fold_case(text) == "false");
  date_ = date_ && types::parse_date(text);
  timestamp_ = timestamp_ && (date_ || types::parse_timestamp(text));
}

void TypeGuess::merge(const TypeGuess& other) {
  for (const auto flag :
       {&TypeGuess::empty_, &TypeGuess::integer_, &TypeGuess::whole_, &TypeGuess::decimal_,
        &TypeGuess::double_, &TypeGuess::boolean_, &TypeGuess::date_, &TypeGuess::timestamp_})
    this->*flag = this->*flag && other.*flag;
  prefers_decimal_ = prefers_decimal_ || other.prefers_decimal_;
  whole_digits_ = std::max(whole_digits_, other.whole_digits_);
  scale_ = std::max(scale_, other.scale_);
}

bool TypeGuess::fits(const Type& other) const {
  switch (other.kind) {
    case TypeKind::Integer: return whole_;
    case TypeKind::Double: return double_;
    case TypeKind::Decimal:
      return decimal_ && scale_ <= other.scale && whole_digits_ <= other.precision - other.scale;
    case TypeKind::Boolean: return boolean_;
    case TypeKind::Date: return date_;
    case TypeKind::Timestamp: return timestamp_;
    case TypeKind::Text: break;
  }
  return true;
}

Type TypeGuess::type() const {
  const Type exact{TypeKind::Decimal, types::kMaxPrecision, scale_};
  if (empty_ && !prefers_decimal_) return {TypeKind::Text};
  if (integer_) return {TypeKind::Integer};
  if (fits(exact) && (prefers_decimal_ || !double_)) return exact;
  if (double_) return {TypeKind::Double};
  if (boolean_) return {TypeKind::Boolean};
  if (date_) return {TypeKind::Date};
  return {timestamp_ ? TypeKind::Timestamp : TypeKind::Text};
}

}  // namespace credence::io
