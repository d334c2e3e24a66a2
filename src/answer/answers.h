// The certain or possible answers of a query: it is evaluated once, with lineage, and each answer's formula
// is decided.

#pragma once

#include "algebra/query.h"
#include "answer/context.h"
#include "base/shortcut.h"
#include "credence/system.h"

namespace credence::answer {

// It takes the shortcuts of the context's space, which are those that the planner has allowed.
Answers answer_query(const Context& context, const algebra::Query& query, const QueryOptions& options);

}  // namespace credence::answer
