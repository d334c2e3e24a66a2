#pragma once

#include "algebra/query.h"
#include "answer/context.h"
#include "credence/system.h"

namespace credence::answer {

Answers answer_query(const Context& context, const algebra::Query& query, const QueryOptions& options);

// One attempt at that. See `TraceOptions::traces_all`.
Answers find_answers(const Context& context, const algebra::Query& query, const QueryOptions& options,
                     bool traces_all);

}  // namespace credence::answer
