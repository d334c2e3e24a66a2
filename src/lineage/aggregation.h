// GROUP BY on all solutions at once. The engine aggregates the settled rows of each group, and an aggregate
// of a group that has others too is varying.
#pragma once

#include "lineage/groups.h"
#include "lineage/symbolic.h"

namespace credence::lineage {

// The expressions are over slots, which stand for the columns of the input.
struct GroupBy {
  algebra::Exprs keys;
  algebra::Exprs calls;
  // A group is there in every solution, even if its only row has the literal "false".
  bool keeps_empty = false;
  algebra::Construct construct;
};

// For each group: the keys, and then the calls.
Symbolic aggregate(Groups& groups, const Traced& input, const GroupBy& by);

// The same where some columns vary. Their cases are listed, unless they are sums that are only added up.
Symbolic aggregate(Groups& groups, const Symbolic& input, const GroupBy& by);

// The call, on just the rows that meet the condition.
algebra::Expr only_where(const algebra::Expr& call, const algebra::Expr& condition);

}  // namespace credence::lineage
