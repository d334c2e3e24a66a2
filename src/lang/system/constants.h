// Gives the constants of a system file or rule their types.

#pragma once

#include <string_view>

#include "lang/syntax.h"

namespace credence::lang {

// The constant as a value of `type`, exactly. `holder` says what has that type, as in "column age".
Value constant_of_type(const syntax::Term& term, const Type& type, std::string_view holder);

// The same, except that a number may keep a type of its own: an integer can be compared with 2.5.
Value constant_comparable_to(const syntax::Term& term, const Type& type, std::string_view holder);

// The type that the constant has by its spelling.
Type natural_type(const syntax::Term& term);

}  // namespace credence::lang
