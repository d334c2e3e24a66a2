// The planner's choice of how to answer a query: by lineage, which works for any, or by key joins inside the
// engine.

#pragma once

#include "planner/planner.h"

namespace credence::planner {

QueryPlan plan_query(Catalog& catalog, const Request& request);

}  // namespace credence::planner
