// Runs a query on the neutral solution, as an ordinary database would.

#pragma once

#include "algebra/query.h"
#include "answer/context.h"

namespace credence::answer {

types::Batch on_one_solution(const Context& context, const algebra::Query& query);

}  // namespace credence::answer
