// Lays a report out as rows, with three columns for each that has a range.

#pragma once

#include "algebra/query.h"
#include "answer/context.h"
#include "credence/system.h"

namespace credence::answer {

Answers report_of(const Context& context, const algebra::Query& query, double effort);

}  // namespace credence::answer
