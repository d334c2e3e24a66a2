// Reads the values that `--row` gives, and the columns of `--key`.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "credence/system.h"

namespace credence::server {

// Values with commas between them, as in CSV, SQL or a JSON array. Quotes of either kind are optional, and
// nothing or a bare `null` is null.
std::vector<std::optional<std::string>> parse_row(std::string_view text, const std::string& option = "--row");
// Columns with commas between them, perhaps as `table(a, b)`.
Key parse_key(std::string_view text);

}  // namespace credence::server
