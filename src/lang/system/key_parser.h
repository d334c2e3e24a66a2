// Parses a `primary key`, `unique` or `dependency`, with its expressions, its period and its clauses.

#pragma once

#include "lang/syntax.h"
#include "lang/tokens.h"

namespace credence::lang {

// What follows the statement's keywords.
syntax::Constraint parse_key(Tokens& tokens, syntax::Constraint::Kind kind);

}  // namespace credence::lang
