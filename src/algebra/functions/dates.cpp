// to_char, to_date and to_timestamp, for the patterns in everyday use. Any other letter in a format is
// refused.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <map>

#include "algebra/functions/emulated.h"
#include "base/unicode.h"
#include "credence/error.h"
#include "types/value_text.h"

namespace credence::algebra {
namespace {

// A longer pattern comes before one that it starts with.
constexpr std::array<std::string_view, 20> kPatterns{"iyyy", "iw", "id",  "ww", "yyyy", "yy", "month",
                                                     "mon",  "mm", "ddd", "dd", "day",  "dy", "hh24",
                                                     "hh12", "mi", "ss",  "am", "pm",   "q"};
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
    if (pattern != kPatterns.end() && !folded.starts_with("ssss") && !folded.starts_with("idd") &&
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

// A column mostly has one format.
const std::vector<Piece>& known_pieces_of(const std::string& format) {
  thread_local std::string last;
  thread_local std::vector<Piece> pieces;
  if (format != last || pieces.empty()) {
    pieces.clear();
    pieces = pieces_of(last = format);
  }
  return pieces;
}

// With the number of its digits, which is 0 if the pattern stands for a name.
std::pair<std::int64_t, std::size_t> number_for(std::string_view pattern, std::chrono::sys_days day,
                                                std::int64_t seconds) {
  const unsigned weekday = std::chrono::weekday(day).iso_encoding();
  // An ISO week belongs to the year of its Thursday.
  if (pattern == "iyyy" || pattern == "iw") day += std::chrono::days(4 - static_cast<int>(weekday));
  const std::chrono::year_month_day date(day);
  const std::int64_t passed = (day - std::chrono::sys_days(date.year() / 1 / 1)).count();
  const auto month = static_cast<unsigned>(date.month());
  if (pattern.ends_with("yy"))
    return {static_cast<int>(date.year()) % (pattern == "yy" ? 100 : 1'000'000), pattern.size()};
  if (pattern == "iw" || pattern == "ww") return {(passed / 7) + 1, 2};
  if (pattern == "id") return {weekday, 1};
  if (pattern == "mm") return {month, 2};
  if (pattern == "q") return {(month + 2) / 3, 1};
  if (pattern.starts_with("dd"))
    return {pattern == "dd" ? static_cast<unsigned>(date.day()) : passed + 1, pattern.size()};
  if (pattern.starts_with("hh"))
    return {pattern == "hh24" ? seconds / 3600 : (((seconds / 3600) + 11) % 12) + 1, 2};
  if (pattern == "mi" || pattern == "ss") return {(pattern == "mi" ? seconds / 60 : seconds) % 60, 2};
  return {0, 0};
}

Value to_char(std::span<const Value> args) {
  const auto moment = std::get<Timestamp>(args[0]);
  const std::chrono::sys_days day{std::chrono::days(types::day_of(moment))};
  const std::chrono::year_month_day date(day);
  const std::int64_t seconds =
      (moment.microseconds - (types::day_of(moment) * types::kMicrosecondsPerDay)) / 1'000'000;
  const auto month = static_cast<unsigned>(date.month());
  std::string text;
  for (const Piece& piece : known_pieces_of(text_at(args, 1))) {
    if (piece.pattern.empty()) {
      text += piece.written;
    } else if (const auto [number, digits] = number_for(piece.pattern, day, seconds); digits > 0) {
      const std::string bare = std::to_string(number);
      text.append(piece.padded ? digits - std::min(digits, bare.size()) : 0, '0').append(bare);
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

// Returns -1 if the text does not start with such a field. AM is 0, and PM 1.
int take_field(std::string_view& text, std::string_view pattern) {
  static const std::map<std::string_view, std::size_t> lengths{
      {"yyyy", 4}, {"mm", 2}, {"mon", 3}, {"month", 9}, {"dd", 2}, {"hh24", 2},
      {"hh12", 2}, {"mi", 2}, {"ss", 2},  {"am", 2},    {"pm", 2}};
  if (!lengths.contains(pattern)) fail_format(pattern);
  const bool is_half = pattern == "am" || pattern == "pm";
  const bool named = pattern.starts_with("mon") || is_half;
  const auto fits = [&](char c) {
    return named ? base::is_letter(static_cast<unsigned char>(c)) : c >= '0' && c <= '9';
  };
  const std::string_view most = text.substr(0, lengths.at(pattern));
  const std::string_view field(most.begin(), std::ranges::find_if_not(most, fits));
  text.remove_prefix(field.size());
  if (is_half)
    return base::fold_case(field) == "pm" ? 1 : static_cast<int>(base::fold_case(field) == "am") - 1;
  return named ? types::month_number(field) : static_cast<int>(types::parse_integer(field).value_or(-1));
}

// `kind` is what the text should be, for the message.
Timestamp parsed_moment(std::span<const Value> args, const char* kind) {
  std::string_view text = base::trim(text_at(args, 0));
  std::map<std::string_view, int> fields{{"yyyy", 1}, {"mm", 1}, {"dd", 1}};
  bool fits = true;
  for (const Piece& piece : known_pieces_of(text_at(args, 1))) {
    if (!piece.pattern.empty()) {
      const int field = take_field(text, piece.pattern);
      fits = fits && field >= 0;
      const std::string_view name = piece.pattern == "am" ? "pm" : piece.pattern;
      fields[name.starts_with("mon") ? "mm" : name] = field;
      continue;
    }
    fits = fits && text.starts_with(piece.written);
    text.remove_prefix(std::min(text.size(), piece.written.size()));
  }
  const std::optional<Date> date = types::make_date(fields["yyyy"], fields["mm"], fields["dd"]);
  if (const auto half = fields.find("hh12"); half != fields.end()) {
    fits = fits && half->second >= 1 && half->second <= 12;
    fields["hh24"] = (half->second % 12) + (12 * fields["pm"]);
  } else {
    fits = fits && !fields.contains("pm");
  }
  if (!fits || !text.empty() || !date || fields["hh24"] > 23 || fields["mi"] > 59 || fields["ss"] > 59)
    throw Error(ErrorKind::Invalid,
                fmt::format("'{}' is not a {} of the form {}", text_at(args, 0), kind, text_at(args, 1)));
  const std::int64_t seconds = (((fields["hh24"] * 60) + fields["mi"]) * 60) + fields["ss"];
  return {(date->days * types::kMicrosecondsPerDay) + (seconds * 1'000'000)};
}

Value to_date(std::span<const Value> args) {
  return Date{static_cast<std::int32_t>(types::day_of(parsed_moment(args, "date")))};
}

Value to_timestamp(std::span<const Value> args) { return parsed_moment(args, "time"); }

Value from_epoch(std::span<const Value> args) {
  const double seconds = std::get<double>(args[0]);
  constexpr double kFar = 1e12;
  const double whole = std::abs(seconds) < kFar ? std::floor(seconds) : kFar;
  const Timestamp moment{(static_cast<std::int64_t>(whole) * 1'000'000) +
                         (whole < kFar ? std::llrint((seconds - whole) * 1e6) : 0)};
  if (!types::is_calendar_day(types::day_of(moment)))
    throw Error(ErrorKind::Invalid, fmt::format("the epoch {} is not in the years 1 to 9999", seconds));
  return moment;
}

}  // namespace

std::vector<Emulated> emulated_date_functions() {
  using enum TypeKind;
  return {{"to_char", {Timestamp, Text}, Text, to_char},
          {"to_date", {Text, Text}, Date, to_date},
          {"to_timestamp", {Text, Text}, Timestamp, to_timestamp},
          {"from_epoch", {Double}, Timestamp, from_epoch}};
}

}  // namespace credence::algebra
