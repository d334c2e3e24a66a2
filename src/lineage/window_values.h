// The values of one window call on rows whose columns are all plain. A rank is a count. For the rest, the
// engine runs the call on each set of rows that a partition can have.
#pragma once

#include "algebra/calls.h"
#include "lineage/windows.h"

namespace credence::lineage {

// The last column of the rows numbers them. For each: that number and the call's value.
Symbolic window_values(Groups& groups, Ties& ties, const Traced& rows, const WindowSelect& select,
                       const algebra::Call& window);

}  // namespace credence::lineage
