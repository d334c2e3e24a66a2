// to_char and to_date, for the patterns in everyday use. Any other letter in a format is refused.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <map>

#include "algebra/functions/emulated.h"
#include "base/unicode.h"
#include "credence/error.h"
#include "types/value_text.h"

namespace credence::algebra {
namespace {

// A longer pattern comes before one that it starts with.
constexpr std::array<std::string_view, 16> kPatterns{"yyyy", "yy",   "month", "mon", "mm", "ddd", "dd", "day",
                                                     "dy",   "hh24", "hh12",  "mi",  "ss", "am",  "pm", "q"};
constexpr std::array<std::string_view, 7> kWeekdays{"Sunday",   "Monday", "Tuesday", "Wednesday",
                                                    "Thursday", "Friday", "Saturday"};

struct Piece {
  std::string_view pattern;  // Empty for plain text.
  std::string_view written;
  bool padded = true;
};

[[noreturn]] void fail_format(std::string_view rest) {
  throw Error(ErrorKind::Invalid, ErrorCode::Unsupported,
              fmt::format("the date format pattern at '{}' is not supported", rest));
}

std::vector<Piece> pieces_of(std::string_view format) {
  std::vector<Piece> pieces;
  while (!format.empty()) {
    const bool bare = format.starts_with("FM") || format.starts_with("fm");
    format.remove_prefix(bare ? 2 : 0);
    const std::string folded = base::fold_case(format.substr(0, 5));
    const auto* pattern =
        std::ranges::find_if(kPatterns, [&](std::string_view each) { return folded.starts_with(each); });
    std::size_t length = 1;
    if (pattern != kPatterns.end() && !folded.starts_with("ssss") &&
        (*pattern != "yy" || !folded.starts_with("yyy"))) {
      length = pattern->size();
      pieces.push_back({*pattern, format.substr(0, length), !bare});
    } else if (format.starts_with('"') && format.find('"', 1) != std::string_view::npos) {
      length = format.find('"', 1) + 1;
      pieces.push_back({"", format.substr(1, length - 2)});
    } else if (format.empty() || std::string_view(" -/.,:;_()T").find(format[0]) == std::string_view::npos) {
      fail_format(format);
    } else {
      pieces.push_back({"", format.substr(0, 1)});
    }
    format.remove_prefix(length);
  }
  return pieces;
}

// In the letter case in which the pattern is written.
std::string styled(std::string_view name, const Piece& piece) {
  constexpr std::size_t kLongestName = 9;
  std::string text(piece.pattern == "mon" || piece.pattern == "dy" ? name.substr(0, 3) : name);
  if (piece.padded && (piece.pattern == "month" || piece.pattern == "day")) text.resize(kLongestName, ' ');
  if (piece.written[0] >= 'a') return base::fold_case(text);
  return piece.written[1] >= 'a' ? text : base::upper_case(text);
}

Value to_char(std::span<const Value> args) {
  const auto moment = std::get<Timestamp>(args[0]);
  const std::chrono::sys_days day{std::chrono::days(types::day_of(moment))};
  const std::chrono::year_month_day date(day);
  const std::int64_t seconds =
      (moment.microseconds - (types::day_of(moment) * types::kMicrosecondsPerDay)) / 1'000'000;
  const auto month = static_cast<unsigned>(date.month());
  const std::map<std::string_view, std::pair<std::int64_t, int>> numbers{
      {"yyyy", {static_cast<int>(date.year()), 4}},
      {"yy", {static_cast<int>(date.year()) % 100, 2}},
      {"mm", {month, 2}},
      {"q", {(month + 2) / 3, 1}},
      {"ddd", {(day - std::chrono::sys_days(date.year() / 1 / 1)).count() + 1, 3}},
      {"dd", {static_cast<unsigned>(date.day()), 2}},
      {"hh24", {seconds / 3600, 2}},
      {"hh12", {(((seconds / 3600) + 11) % 12) + 1, 2}},
      {"mi", {seconds / 60 % 60, 2}},
      {"ss", {seconds % 60, 2}}};
  std::string text;
  for (const Piece& piece : pieces_of(text_at(args, 1))) {
    if (piece.pattern.empty()) {
      text += piece.written;
    } else if (const auto number = numbers.find(piece.pattern); number != numbers.end()) {
      text += fmt::format("{:0{}}", number->second.first, piece.padded ? number->second.second : 1);
    } else if (piece.pattern.starts_with('m')) {
      text += styled(types::kMonthNames.at(month - 1), piece);
    } else if (piece.pattern.starts_with('d')) {
      text += styled(kWeekdays.at(std::chrono::weekday(day).c_encoding()), piece);
    } else {
      text += styled(seconds / 3600 < 12 ? "AM" : "PM", piece);
    }
  }
  return text_at(args, 1).empty() ? Value() : Value(text);
}

// Returns -1 if the text does not start with such a field.
int take_field(std::string_view& text, std::string_view pattern) {
  const bool named = pattern.starts_with("mon");
  if (!named && pattern != "yyyy" && pattern != "mm" && pattern != "dd") fail_format(pattern);
  const auto fits = [&](char c) {
    return named ? base::is_letter(static_cast<unsigned char>(c)) : c >= '0' && c <= '9';
  };
  const std::string_view most = text.substr(0, pattern == "month" ? text.size() : pattern.size());
  const std::string_view field(most.begin(), std::ranges::find_if_not(most, fits));
  text.remove_prefix(field.size());
  return named ? types::month_number(field) : static_cast<int>(types::parse_integer(field).value_or(-1));
}

Value to_date(std::span<const Value> args) {
  std::string_view text = base::trim(text_at(args, 0));
  std::map<char, int> fields{{'y', 1}, {'m', 1}, {'d', 1}};
  bool fits = true;
  for (const Piece& piece : pieces_of(text_at(args, 1))) {
    if (!piece.pattern.empty()) {
      fields[piece.pattern[0]] = take_field(text, piece.pattern);
      continue;
    }
    fits = fits && text.starts_with(piece.written);
    text.remove_prefix(std::min(text.size(), piece.written.size()));
  }
  const std::optional<Date> date = types::make_date(fields['y'], fields['m'], fields['d']);
  if (!fits || !text.empty() || !date) {
    throw Error(ErrorKind::Invalid,
                fmt::format("'{}' is not a date of the form {}", text_at(args, 0), text_at(args, 1)));
  }
  return *date;
}

}  // namespace

std::vector<Emulated> emulated_date_functions() {
  using enum TypeKind;
  return {{"to_char", {Timestamp, Text}, Text, to_char}, {"to_date", {Text, Text}, Date, to_date}};
}

}  // namespace credence::algebra
