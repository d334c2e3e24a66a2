// Makes a comparison of counts and sums one inequality over disputed rows, in place of a case for each value.
// `avg(x) > 5` holds where the sum of x less five times the count is positive.
#pragma once

#include "lineage/groups.h"
#include "lineage/symbolic.h"

namespace credence::lineage {

bool is_linear_comparison(const algebra::Expr& expr);

// The last column is such a comparison, and gets plain values. With `only_true`, rows where it is not true
// may be left out. Where a group's cases must be listed after all, that is done for all the `pending`
// columns, which include the last.
Symbolic decide_last(Groups& groups, Symbolic rows, const std::set<std::size_t>& pending, bool only_true);

}  // namespace credence::lineage
