// The rows of the one solution, each with what a report would say of it in `_certainty` and `_varies`.

#pragma once

#include "algebra/query.h"
#include "answer/context.h"
#include "credence/system.h"

namespace credence::answer {

// For a query whose `report` is flagged. `disputed` counts the identities that only other solutions have.
Answers flagged_rows(const Context& context, const algebra::Query& query);

}  // namespace credence::answer
