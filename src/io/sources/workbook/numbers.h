// A workbook stores dates and times as numbers of days. Only a cell's format tells them from other numbers.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace credence::io {

enum class NumberStyle : std::uint8_t { Number, Moment, Time, Duration };

NumberStyle built_in_style(std::int64_t format);
NumberStyle style_of_format(std::string_view code);

// A date, with its time unless that is midnight. Like `time_text`, it rounds to the millisecond, since the
// number is no more exact.
std::string moment_text(double days, bool counts_from_1904);
std::string time_text(double days);

}  // namespace credence::io
