// Reads numbers and dates as people spell them, such as `1.234,5` and `31 Jan 2024`.

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "types/batch.h"

namespace credence::io {

// Where a year of two digits stands. Only a column that is declared as a date or timestamp has such years, or
// times with an offset from UTC.
enum class ShortYear : std::uint8_t { Nowhere, Last, First };

// Each kind of value has two conventions: a decimal point or the day first, and otherwise a decimal comma or
// the month first.
struct Spelling {
  bool other_convention = false;
  ShortYear short_year = ShortYear::Nowhere;
};

// These return the standard spelling, or nothing if the text is no such value under the convention.
std::optional<std::string> standard_number(std::string_view text, bool decimal_comma);
// The same for a number that may have a unit. A percentage becomes its fraction.
std::optional<std::string> standard_amount(std::string_view text, bool decimal_comma);
std::optional<std::string> standard_moment(std::string_view text, Spelling spelling);

// A currency sign or the percent sign. Empty if the text has none.
std::string_view unit_of(std::string_view text);
bool has_short_year(std::string_view text);
// Under either convention.
bool is_number_or_moment(std::string_view text);

// Whether it is a usual word for no value. Calling any other cell null would lose a value, or let a total in.
bool may_mean_null(std::string_view text);
bool may_label_total(std::string_view text);

// Adds the cell as it reads for the column's type. Returns false if it is no such value.
bool push_spelled(std::string_view text, Spelling spelling, types::Cells& cells);

}  // namespace credence::io
