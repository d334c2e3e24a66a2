// Ranks groups by a sum that has too many values to list. Where the ranges of two groups lie apart, their
// order is settled, and where they overlap it is one inequality.
#pragma once

#include "algebra/calls.h"
#include "lineage/groups.h"
#include "lineage/symbolic.h"
#include "lineage/ties.h"

namespace credence::lineage {

// Whether it is rank or row_number, and its first sort key, alone, is arithmetic on long sums and never null.
bool ranks_by_long_sums(Groups& groups, const Symbolic& rows, const algebra::Call& window);

// The last column of the rows numbers them. For each: that number and its rank.
Symbolic compared_ranks(Groups& groups, Ties& ties, const Symbolic& rows, const algebra::Call& window,
                        const algebra::Construct& construct);

}  // namespace credence::lineage
