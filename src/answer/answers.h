#pragma once

#include "answer/context.h"
#include "credence/system.h"
#include "model/query.h"

namespace credence::answer {

Answers answer_query(const Context& context, const model::Query& query, const QueryOptions& options);

// One attempt at that. See `TraceOptions::traces_all`.
Answers find_answers(const Context& context, const model::Query& query, const QueryOptions& options,
                     bool traces_all);

}  // namespace credence::answer
