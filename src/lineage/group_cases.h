// Lists the values that some aggregates of a group can have together, each with the formula that says when.
#pragma once

#include "lineage/groups.h"

namespace credence::lineage {

// The groups have one set of aggregates, and come in ascending order. For each case: the group's number and
// the value of each aggregate. A solution that has the group has exactly one of its cases.
Traced list_group_cases(Groups& groups, std::span<const std::int64_t> numbers,
                        std::span<const std::size_t> aggregates);

}  // namespace credence::lineage
