#pragma once

#include "answer/context.h"
#include "credence/system.h"
#include "model/query.h"

namespace credence::answer {

Answers answer_query(const Context& context, const model::Query& query, const QueryOptions& options);

}  // namespace credence::answer
