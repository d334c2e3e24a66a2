#include "io/sources/csv/spelling.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/unicode.h"
#include "io/sources/cell_text.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

constexpr std::string_view kDigits = "0123456789";

std::string_view take_while(std::string_view& text, std::string_view allowed) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(allowed));
  text.remove_prefix(taken.size());
  return taken;
}

bool skip(std::string_view& text, std::string_view start) {
  const bool found = text.starts_with(start);
  if (found) text.remove_prefix(start.size());
  return found;
}

// Takes the sign off, wherever it is written.
std::string take_sign(std::string_view& text) {
  const bool bracketed = text.starts_with('(') && text.ends_with(')');
  if (bracketed || text.ends_with('-')) {
    text = text.substr(bracketed ? 1 : 0, text.size() - (bracketed ? 2 : 1));
    return "-";
  }
  if (skip(text, "-") || skip(text, "\u2212")) return "-";
  return skip(text, "+") ? "+" : "";
}

// The digits before the decimal mark, in groups of three if they are grouped at all.
std::optional<std::string> take_whole_part(std::string_view& text, bool decimal_comma) {
  std::string digits(take_while(text, kDigits));
  for (const std::string_view mark : {decimal_comma ? "." : ",", " ", "\u00A0", "\u202F", "'", "\u2019"}) {
    if (!text.starts_with(mark)) continue;
    if (digits.empty() || digits.size() > 3 || digits[0] == '0') return std::nullopt;
    while (skip(text, mark)) {
      const std::string_view group = take_while(text, kDigits);
      if (group.size() != 3) return std::nullopt;
      digits += group;
    }
    break;
  }
  return digits;
}

// What follows a date, with a twelve-hour clock turned into the other.
std::optional<std::string> standard_time(std::string_view text) {
  if (text.empty()) return "";
  if (take_while(text, " ,T").empty()) return std::nullopt;
  const std::string folded = base::fold_case(text);
  if (!folded.ends_with("am") && !folded.ends_with("pm")) return " " + std::string(text);
  const std::int64_t hour = types::parse_integer(take_while(text, kDigits)).value_or(0);
  if (hour < 1 || hour > 12) return std::nullopt;
  return fmt::format(" {}{}", (hour % 12) + (folded.ends_with("pm") ? 12 : 0),
                     base::trim(text.substr(0, text.size() - 2)));
}

// Three numbers or names. The last is empty if the text has fewer.
std::array<std::string_view, 3> take_date_parts(std::string_view& text) {
  constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  text = base::trim(text);
  std::array<std::string_view, 3> parts;
  for (std::size_t i = 0; i < parts.size() && (i == 0 || !take_while(text, "-/., ").empty()); ++i) {
    parts.at(i) = take_while(text, kDigits);
    if (parts.at(i).empty()) parts.at(i) = take_while(text, kLetters);
  }
  return parts;
}

int number_of(std::string_view digits, std::size_t least, std::size_t most) {
  return digits.size() < least || digits.size() > most
             ? -1
             : static_cast<int>(types::parse_integer(digits).value_or(-1));
}

}  // namespace

std::optional<std::string> standard_number(std::string_view text, bool decimal_comma) {
  text = base::trim(text);
  if (text.find_first_of(kDigits) == std::string_view::npos)
    return types::parse_double(text) ? std::optional(std::string(text)) : std::nullopt;
  std::string standard = take_sign(text);
  const std::optional<std::string> whole = take_whole_part(text, decimal_comma);
  if (!whole) return std::nullopt;
  standard += *whole;
  if (skip(text, decimal_comma ? "," : ".")) standard.append(".").append(take_while(text, kDigits));
  if (!text.empty() && text[0] != 'e' && text[0] != 'E') return std::nullopt;
  standard += text;
  return types::parse_double(standard) ? std::optional(standard) : std::nullopt;
}

std::string_view unit_of(std::string_view text) {
  for (const std::string_view unit : {"%", "$", "€", "£", "¥", "₹", "₩", "₽"}) {
    if (text.find(unit) != std::string_view::npos) return unit;
  }
  return {};
}

std::optional<std::string> standard_amount(std::string_view text, bool decimal_comma) {
  const std::string_view unit = unit_of(text);
  if (unit.empty()) return standard_number(text, decimal_comma);
  std::string_view before = base::trim(text.substr(0, text.find(unit)));
  std::string_view after = base::trim(text.substr(text.find(unit) + unit.size()));
  for (const std::string_view space : {"\u00A0", "\u202F"}) {
    skip(after, space);
    if (before.ends_with(space)) before.remove_suffix(space.size());
  }
  const auto has_digit = [](std::string_view part) {
    return part.find_first_of(kDigits) != std::string_view::npos;
  };
  if (has_digit(before) == has_digit(after)) return std::nullopt;
  const std::optional<std::string> number = standard_number(std::string(before).append(after), decimal_comma);
  return number && unit == "%" ? standard_number(*number + "e-2", false) : number;
}

std::optional<std::string> standard_moment(std::string_view text, Spelling spelling) {
  constexpr int kFirstShortYear = 69;  // As in POSIX.
  std::array<std::string_view, 3> parts = take_date_parts(text);
  const auto is_name = [](std::string_view part) {
    return part.find_first_of(kDigits) == std::string_view::npos;
  };
  const bool starts_with_year = parts[0].size() == 4 || (spelling.short_year == ShortYear::First &&
                                                         parts[0].size() == 2 && parts[2].size() <= 2);
  if (starts_with_year && !is_name(parts[0])) {
    std::swap(parts[0], parts[2]);
  } else if (spelling.short_year == ShortYear::First) {
    return std::nullopt;
  } else if (is_name(parts[0]) || (spelling.other_convention && !is_name(parts[1]))) {
    std::swap(parts[0], parts[1]);
  }
  const bool is_declared = spelling.short_year != ShortYear::Nowhere;
  int year = number_of(parts[2], 4, 4);
  if (const int short_year = number_of(parts[2], 2, 2); is_declared && short_year >= 0)
    year = short_year + (short_year < kFirstShortYear ? 2000 : 1900);
  const int month = is_name(parts[1]) ? types::month_number(parts[1]) : number_of(parts[1], 1, 2);
  const std::optional<Date> date = types::make_date(year, month, number_of(parts[0], 1, 2));
  const std::optional<std::string> time = date ? standard_time(text) : std::nullopt;
  if (!date || !time) return std::nullopt;
  const std::string standard = to_string(*date) + *time;
  return types::parse_timestamp(standard) || (is_declared && types::in_utc(standard))
             ? std::optional(standard)
             : std::nullopt;
}

bool has_short_year(std::string_view text) {
  const std::array<std::string_view, 3> parts = take_date_parts(text);
  return parts[0].size() != 4 && parts[2].size() != 4;
}

bool is_number_or_moment(std::string_view text) {
  return standard_number(text, false) || standard_number(text, true) || standard_moment(text, {false}) ||
         standard_moment(text, {true});
}

bool may_mean_null(std::string_view text) {
  static const std::set<std::string> words{
      "na",      "n/a", "n.a.",      "null", "(null)", "<na>", "none",   "nil",    "nan", "nat", "unknown",
      "missing", "tbd", "undefined", "\\n",  "-",      "--",   "\u2013", "\u2014", "?",   ".",   ".."};
  text = base::trim(text);
  const bool is_sheet_error =
      text == "#N/A" || (text.starts_with('#') && (text.ends_with('!') || text.ends_with('?')));
  return is_sheet_error || words.contains(base::fold_case(text));
}

bool may_label_total(std::string_view text) {
  static const std::set<std::string> labels{"total", "totals", "grand total", "subtotal", "sum",
                                            "summe", "gesamt", "totaal",      "totale"};
  return labels.contains(base::fold_case(base::trim(text.substr(0, text.find(':')))));
}

bool push_spelled(std::string_view text, Spelling spelling, types::Cells& cells) {
  const TypeKind kind = cells.type().kind;
  if (kind == TypeKind::Text || kind == TypeKind::Boolean || base::trim(text).empty())
    return push_cell(text, cells);
  if (!types::is_numeric(cells.type()) && push_cell(text, cells)) return true;
  const std::optional<std::string> standard = types::is_numeric(cells.type())
                                                  ? standard_amount(text, spelling.other_convention)
                                                  : standard_moment(text, spelling);
  return standard && push_without_loss(*standard, cells);
}

}  // namespace credence::io
