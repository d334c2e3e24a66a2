// A derived table has one set of rows, so it must break the ties that SQL leaves open. It does so by where
// its sources have the rows, and then by their values.

#pragma once

#include <functional>

#include "algebra/algebra.h"

namespace credence::algebra {

struct TieCheck {
  bool is_ordered = false;  // The window, DISTINCT ON or LIMIT has an ORDER BY.
  Relation ties;            // Has a row if any rows tie. Null if that depends on an enclosing query.
};

// One for each place in which the order of tied rows can matter.
std::vector<TieCheck> tie_checks(const Relation& rows);

// With the ties of windows and LIMITs that have no ORDER BY broken for good, so that only the others count as
// open.
Relation with_unordered_ties_closed(const Relation& rows);

// The rows with each peer's table replaced by `table`, which may add two last columns: a row's file and its
// line. Ties are broken by those first.
Relation with_ties_broken_by_places(const Relation& rows,
                                    const std::function<Relation(const PeerTable&)>& table);

// The rows with one more column, an integer. For a row that comes from one row of a peer's table, it is a
// further last column that this table is taken to have, as its width tells. For any other row it is null.
Relation with_origins(const Relation& rows);

}  // namespace credence::algebra
