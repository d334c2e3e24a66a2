// The one analysis of which columns a query can depend on. It follows the wanted outputs of each relation
// down to the peer's tables. The shortcuts `unread-columns`, `agreeing-rivals` and `tied-columns` rest on it.

#pragma once

#include <map>
#include <set>

#include "algebra/algebra.h"

namespace credence::algebra {

using ColumnsByTable = std::map<TableId, std::set<std::size_t>>;

struct Reads {
  ColumnsByTable columns;
  bool has_pruned = false;  // Some column has become a constant, or some rank has a bound.
};

// Returns the columns of the peer's tables that the relations read. With `prunes`, it first makes a constant
// of each column that nothing reads, and sets `last_wanted` where a condition bounds a rank. Rows that differ
// only in such columns are then equal, and their order no longer matters.
Reads demand_of(std::vector<Relation>& roots, bool prunes);

// The tables beneath an aggregate or a window function.
std::set<TableId> aggregated_tables(const Relation& rows);

}  // namespace credence::algebra
