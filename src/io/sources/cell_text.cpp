#include "io/sources/cell_text.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/unicode.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

// The common case, at a fraction of the general cost: up to 18 digits cannot overflow.
bool push_short_integer(std::string_view text, types::Cells& cells) {
  if (text.size() > 18) return false;
  std::int64_t number = 0;
  for (const char c : text) {
    if (c < '0' || c > '9') return false;
    number = (number * 10) + (c - '0');
  }
  cells.push_word(number);
  return true;
}

// Reading 00123 or +4712345678 as a number would change it.
bool is_code(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  return text.starts_with('+') || (text.size() > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9');
}

// Whether a double keeps every digit. If not, two different cells could become one value.
bool fits_double(std::string_view text) {
  constexpr std::size_t kSafeDigits = 15;
  if (text.size() <= kSafeDigits) return true;
  const std::optional<double> number = types::parse_double(text);
  return number && types::parse_decimal(to_string(*number)) == types::parse_decimal(text);
}

}  // namespace

bool push_cell(std::string_view text, types::Cells& cells) {
  const TypeKind kind = cells.type().kind;
  if (kind == TypeKind::Integer && push_short_integer(text, cells)) return true;
  if (kind == TypeKind::Text) {
    cells.push_text(text);
    return true;
  }
  text = base::trim(text);
  const std::optional<Value> value = text.empty() ? Value{} : types::parse_value(text, cells.type());
  if (value) cells.push(*value);
  return value.has_value();
}

bool push_exact_conversion(std::string_view text, types::Cells& cells) {
  std::optional<Value> value;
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
  if (!decimal_) return;
  const std::size_t point = std::min(text.find('.'), text.size());
  whole_digits_ = std::max(whole_digits_, static_cast<int>(point) - (text.starts_with('-') ? 1 : 0));
  scale_ = std::max(scale_, static_cast<int>(text.size() - point) - 1);
}

void TypeGuess::observe(std::string_view text, bool is_text) {
  if (is_text) integer_ = decimal_ = double_ = boolean_ = false;
  if (is_text && base::trim(text).empty()) date_ = timestamp_ = false;
  text = base::trim(text);
  if (text.empty()) return;
  empty_ = false;
  if (decimal_ || double_) observe_number(text);
  boolean_ = boolean_ && (base::fold_case(text) == "true" || base::fold_case(text) == "false");
  date_ = date_ && types::parse_date(text);
  timestamp_ = timestamp_ && (date_ || types::parse_timestamp(text));
}

Type TypeGuess::type() const {
  if (empty_) return {TypeKind::Text};
  if (integer_) return {TypeKind::Integer};
  if (double_) return {TypeKind::Double};
  if (decimal_ && whole_digits_ + scale_ <= types::kMaxPrecision)
    return {TypeKind::Decimal, types::kMaxPrecision, scale_};
  if (boolean_) return {TypeKind::Boolean};
  if (date_) return {TypeKind::Date};
  return {timestamp_ ? TypeKind::Timestamp : TypeKind::Text};
}

}  // namespace credence::io
