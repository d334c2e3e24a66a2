#pragma once

#include <functional>

#include "model/query.h"
#include "program/writer.h"

namespace credence::program {

// Rules for the predicate `ans`, over the rows of a solution. Throws if the query needs more than joins,
// comparisons, unions and negation.
void write_query_rules(Writer& writer, const model::Query& query,
                       const std::function<const std::vector<Column>&(model::TableId)>& columns);

}  // namespace credence::program
