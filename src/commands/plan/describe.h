// `credence plan`: a plan in words, with names in place of numbers.

#pragma once

#include "credence/plan.h"
#include "planner/planner.h"

namespace credence::commands {

// Throws if a constraint that the plan needs cannot be checked.
Plan describe_plan(planner::Catalog& catalog, const planner::Plan& plan);

}  // namespace credence::commands
