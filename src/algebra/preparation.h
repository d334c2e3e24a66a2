// Puts the relations of a query into the form in which they are traced.
#pragma once

#include "algebra/demand.h"
#include "algebra/query.h"

namespace credence::algebra {

struct Prepared {
  Query query;
  Reads reads;
};

// In the result, the body has a constant for each column that is a range. No sort key just picks one order of
// tied rows, and each LIMIT in a subquery is a condition on a row number. `prunes` is as for `demand_of`.
Prepared prepared(Query query, bool prunes);

// Whether it has a percentile or a window in it, for which a report has better methods than listing cases.
bool needs_exact_forms(const RangeColumn& range);

}  // namespace credence::algebra
