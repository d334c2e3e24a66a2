// Decides in which columns the ties of a `merge` need not be multiplied out. start/expansion.h has the
// argument.

#pragma once

#include <map>
#include <set>

#include "planner/planner.h"

namespace credence::planner {

struct TiePlan {
  // For each merge on the table, the columns that it alone fills and no other constraint reads.
  std::map<catalog::ConstraintId, std::set<std::size_t>> free;
  ShortcutChoices shortcuts;  // There is none for a table without a merge.
};

TiePlan plan_ties(Catalog& catalog, catalog::TableId table, base::Shortcuts enabled);

}  // namespace credence::planner
