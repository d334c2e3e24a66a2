// Parses a `table` statement.

#pragma once

#include <string_view>

#include "catalog/system.h"
#include "lang/tokens.h"

namespace credence::lang {

// What follows the keyword `table`: the name, the columns, and the rows or their source.
catalog::Table parse_table(Tokens& tokens);

// What follows the keyword `view`.
catalog::Table parse_view(Tokens& tokens);

catalog::Address parse_address(Tokens& tokens, std::string_view what);

}  // namespace credence::lang
