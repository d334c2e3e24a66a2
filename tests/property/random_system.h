// Random systems and rule queries, small enough for the reference.

#pragma once

#include "reference/system.h"
#include "support/dice.h"

namespace property {

// Up to four peers, p0 first, each naming only later ones. Every peer has the tables r, s, t and u.
reference::System random_system(support::Dice& dice);
// Two peers. The tables of p0 have keys, and refer to each other: t to s, and s and u to r.
reference::System random_system_with_children(support::Dice& dice);
// A query to p0.
std::vector<reference::Rule> random_rules(support::Dice& dice);

std::size_t arity(const std::string& table);

std::string text_of(const reference::System& system);
std::string text_of(const std::vector<reference::Rule>& rules);

}  // namespace property
