// Reads numbers and dates as people spell them, such as `1.234,5` and `31 Jan 2024`.

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "types/batch.h"

namespace credence::io {

// Each kind of value has two conventions: a decimal point or the day first, and otherwise a decimal comma or
// the month first. These return the standard spelling, or nothing if the text is no such value under the
// convention.
std::optional<std::string> standard_number(std::string_view text, bool decimal_comma);
std::optional<std::string> standard_moment(std::string_view text, bool month_first);

// Adds the cell as it reads under the convention for the column's type. Returns false if it is no such value.
bool push_spelled(std::string_view text, bool other_convention, types::Cells& cells);

}  // namespace credence::io
