// Gives varying columns plain values, by splitting each row into one for each value.
#pragma once

#include <set>

#include "lineage/groups.h"
#include "lineage/symbolic.h"

namespace credence::lineage {

// The distinct numbers other than 0 that the expression, over slots, has on the rows. Ascending.
std::vector<std::int64_t> numbers_in(Formulas& formulas, const Symbolic& rows, const algebra::Expr& group);

// Splits the rows by the cases of these groups, which then count as constant in those columns.
Symbolic split_groups(Groups& groups, Symbolic rows, const std::set<std::size_t>& columns,
                      const std::set<std::int64_t>& numbers);

// With plain values in those columns.
Symbolic resolve(Groups& groups, Symbolic rows, const std::set<std::size_t>& columns);
Traced concrete(Groups& groups, const Symbolic& rows);

// The rows whose last column is true, without that column.
Symbolic keep_where_last(Groups& groups, Symbolic rows);

}  // namespace credence::lineage
