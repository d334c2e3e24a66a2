// Parses the `with (...)` that may follow the path of a file.

#pragma once

#include <functional>

#include "catalog/system.h"
#include "lang/tokens.h"

namespace credence::lang {

// What follows the keyword `with` in a table's source.
catalog::CsvOptions parse_source_options(Tokens& tokens);
// The same for a text that has them without the parentheses.
catalog::CsvOptions parse_source_options(const std::string& text);

using SpellOptions = std::function<std::string(const std::string&)>;

// Messages advise options as a system file has them. This gives each such advice the form that `spell` makes
// of the text between the parentheses.
std::string with_options_respelt(const std::string& message, const SpellOptions& spell);

}  // namespace credence::lang
