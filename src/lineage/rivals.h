// Rivals that agree on every column that a query reads, and of which each solution keeps exactly one, are one
// settled row to that query. Two orders with one key that differ only in their comment are no dispute for a
// sum of prices.
#pragma once

#include "lineage/formulas.h"

namespace credence::lineage {

// For a table's possible rows, which end in their literal. The other columns become 0. Null if there are no
// such rivals.
algebra::Relation with_agreeing_rivals_settled(Formulas& formulas, const algebra::Relation& possible,
                                               const std::set<std::size_t>& read);

}  // namespace credence::lineage
