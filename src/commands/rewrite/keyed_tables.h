// Rewritten tables as the join under keys needs them: with only the rows that some solution has.

#pragma once

#include "commands/rewrite/tables.h"
#include "planner/attack_graph.h"

namespace credence::commands::rewrite {

// For a table with at most one key, and no other rivals. The query reads only the columns `read`.
planner::KeyedTable as_keyed(const Rewritten& table, std::vector<Type> types, const ground::Columns& read,
                             Script& script);

// For a query of one atom that shows its table's one key, where rivals in other tables have no rivals but
// here.
planner::KeyedTable keeping_key(const Rewritten& table, std::vector<Type> types, Script& script);

}  // namespace credence::commands::rewrite
