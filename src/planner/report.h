// Turns a query into a report with ranges, and finds the columns that identify its rows.

#pragma once

#include "planner/planner.h"

namespace credence::planner {

// Throws if `per` names no column, if an aggregate would have to identify a row, or if two columns would have
// one name.
algebra::Query as_report(Catalog& catalog, const Request& request);

// Whether its report would have a column with a range.
bool has_determined_column(Catalog& catalog, const Request& request);

}  // namespace credence::planner
