#pragma once

#include <string_view>

#include "lang/tokens.h"
#include "model/system.h"

namespace credence::lang {

// What follows the keyword `table`: the name, the columns, and the rows or their source.
model::Table parse_table(Tokens& tokens);

model::Address parse_address(Tokens& tokens, std::string_view what);

}  // namespace credence::lang
