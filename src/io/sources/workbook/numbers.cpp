#include "io/sources/workbook/numbers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/unicode.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

constexpr std::int64_t kMillisecondsPerDay = types::kMicrosecondsPerDay / 1000;
constexpr double kMostDays = 2'957'000;  // Shortly before the year 10000.

}  // namespace

NumberStyle built_in_style(std::int64_t format) {
  const auto is_among = [&](std::int64_t first, std::int64_t last) {
    return format >= first && format <= last;
  };
  if (format == 46) return NumberStyle::Duration;
  if (is_among(18, 21) || is_among(32, 33) || is_among(45, 47)) return NumberStyle::Time;
  return is_among(14, 22) || is_among(27, 36) || is_among(50, 58) ? NumberStyle::Moment : NumberStyle::Number;
}

NumberStyle style_of_format(std::string_view code) {
  std::string letters;
  for (std::size_t at = 0; at < code.size(); ++at) {
    // Text in quotes or after one of these three is shown as it is, and brackets hold colours and currencies.
    if (code[at] == '\\' || code[at] == '_' || code[at] == '*') {
      ++at;
    } else if (code[at] == '"' || code[at] == '[') {
      const std::size_t end = std::min(code.find(code[at] == '[' ? ']' : '"', at + 1), code.size());
      if (code[at] == '[' && code.find_first_not_of("hHmMsS", at + 1) == end && end > at + 1)
        return NumberStyle::Duration;
      at = end;
    } else {
      letters += code[at];
    }
  }
  letters = base::fold_case(letters);
  if (letters.find_first_of("yd") != std::string::npos) return NumberStyle::Moment;
  if (letters.find_first_of("hs") != std::string::npos) return NumberStyle::Time;
  return letters.find('m') != std::string::npos ? NumberStyle::Moment : NumberStyle::Number;
}

std::string moment_text(double days, bool counts_from_1904) {
  constexpr std::int64_t kTo1970From1900 = 25'569;
  constexpr std::int64_t kTo1970From1904 = 24'107;
  constexpr std::int64_t kFalseLeapDay = 60;  // The format takes 1900 for a leap year.
  if (!(std::abs(days) < 2 * kMostDays)) return to_string(days);
  const std::int64_t milliseconds = std::llround(days * kMillisecondsPerDay);
  const std::int64_t day = milliseconds / kMillisecondsPerDay;
  if (!counts_from_1904 && day == kFalseLeapDay) return "1900-02-29";
  const std::int64_t offset =
      counts_from_1904 ? kTo1970From1904 : kTo1970From1900 - (days >= 1 && day < kFalseLeapDay ? 1 : 0);
  const Timestamp moment{(milliseconds - (offset * kMillisecondsPerDay)) * 1000};
  if (!types::is_calendar_day(types::day_of(moment))) return to_string(days);
  return milliseconds % kMillisecondsPerDay == 0
             ? to_string(Date{static_cast<std::int32_t>(types::day_of(moment))})
             : to_string(moment);
}

std::string time_text(double days) {
  if (!(days >= 0 && days < kMostDays)) return to_string(days);
  const std::int64_t milliseconds = std::llround(days * kMillisecondsPerDay);
  const std::int64_t seconds = milliseconds / 1000;
  return fmt::format("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                     milliseconds % 1000 == 0 ? "" : fmt::format(".{:03}", milliseconds % 1000));
}

}  // namespace credence::io
