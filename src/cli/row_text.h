// Reads the values that `--row` gives.

#pragma once

#include <optional>
#include <string>
#include <vector>

namespace credence::cli {

// Values with commas between them, as in CSV, SQL or a JSON array. Quotes of either kind are optional, and
// nothing or a bare `null` is null.
std::vector<std::optional<std::string>> parse_row(std::string_view text);

}  // namespace credence::cli
