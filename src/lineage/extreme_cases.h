// For the range of an expression, two cases of each row are enough if it is a monotone function of a ratio:
// those where the ratio is least and greatest. The engine then computes the expression on them.
#pragma once

#include "lineage/groups.h"
#include "lineage/symbolic.h"

namespace credence::lineage {

// Gives the last column plain values, among which are the least and the greatest that each row can have other
// than null. Unless `tells_where`, a row's literal says only whether it can have that value.
Traced with_extreme_cases(Groups& groups, Symbolic rows, bool tells_where);

}  // namespace credence::lineage
