#pragma once

#include "lang/tokens.h"
#include "model/system.h"

namespace credence::lang {

// What follows the keyword `with` in a table's source.
model::CsvOptions parse_source_options(Tokens& tokens);

}  // namespace credence::lang
