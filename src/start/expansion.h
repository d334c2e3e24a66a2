// Builds the variants of a judged table as rows.
//
// The shortcut `tied-columns` leaves most of them out. Take a column that one merge fills and that no other
// constraint reads. All the rows of a block have the same winning values in it, and a solution keeps one of
// those values for the whole block. Exchanging two of them turns solutions into solutions, and changes no
// answer of a query that does not read the column. So one value can stand for all. Each block with such a tie
// keeps two values in one column, so that its rows stay disputed and the core is the true one. planner/ties.h
// says which columns qualify.

#pragma once

#include <vector>

#include "start/judged.h"

namespace credence::start {

// For one merge: the columns in which any winning value will do, and of those the ones that are to keep them
// all.
struct FreeColumns {
  Columns free;
  Columns wanted;
  bool keeps_doubt = true;  // If not, each tie has just the value of the neutral solution.
  auto operator<=>(const FreeColumns&) const = default;
};
using Thinning = std::vector<FreeColumns>;

// How many variants the changed bundles have, as near as a double can tell.
double count_variants(const Judged& judged, const Thinning& thinning);

struct Starting {
  algebra::Relation rows;
  std::optional<types::Patched> resident;  // The same rows, where tables are resident.
};

// The rows that the peer starts with. With `keeps_copies` a row is there once for each copy that it descends
// from, and otherwise at least once.
Starting starting_rows(const Judged& judged, const Thinning& thinning, bool keeps_copies,
                       const Context& context);

// The variants of the stored rows that have several, each followed by a number for its stored row. Stored
// rows that have become alike count as one.
algebra::Relation tied_variants(const Judged& judged, const Thinning& thinning, const Context& context);

}  // namespace credence::start
