// Parses the `with (...)` that may follow the path of a file.

#pragma once

#include "catalog/system.h"
#include "lang/tokens.h"

namespace credence::lang {

// What follows the keyword `with` in a table's source.
catalog::CsvOptions parse_source_options(Tokens& tokens);

}  // namespace credence::lang
