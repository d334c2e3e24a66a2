// Writes a query as rules of the solution program.

#pragma once

#include <functional>

#include "algebra/query.h"
#include "commands/program/repair.h"

namespace credence::commands::program {

// Rules for the predicate `ans`, over the rows of a solution. Throws if the query needs more than joins,
// comparisons, unions and negation.
void write_query_rules(const Repair& repair, const algebra::Query& query,
                       const std::function<const std::vector<Column>&(catalog::TableId)>& columns);

}  // namespace credence::commands::program
