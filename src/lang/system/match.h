// Parses and checks `match`, which gives a table a column that is equal for rows that are linked.

#pragma once

#include "lang/scope.h"
#include "lang/tokens.h"

namespace credence::lang {

syntax::Match parse_match(Tokens& tokens);

// Turns the table into one that is derived from itself as it is declared.
void declare_match(catalog::System& system, catalog::PeerId peer, const syntax::Match& match);

// Of any derived table or view.
Defined define(const catalog::Table& table, const Scope& scope);

}  // namespace credence::lang
