// Finds what a query takes from the peer's tables: which columns it reads, and whose rows it counts.

#pragma once

#include <map>
#include <set>

#include "algebra/algebra.h"

namespace credence::algebra {

using ColumnsByTable = std::map<TableId, std::set<std::size_t>>;

// The columns on which the rows can depend. It may name too many.
ColumnsByTable columns_read(const Relation& rows);

// The tables beneath an aggregate or a window function.
std::set<TableId> aggregated_tables(const Relation& rows);

}  // namespace credence::algebra
