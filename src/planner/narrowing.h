// What a query lets Credence leave out even of the contested rows of a large table.
//
// Both shortcuts need a table whose only constraints are one key on plain columns, and checks. No row of one
// block then says less than a row of another, so each block is repaired alone.
//
// - Under `filtered-blocks`, a block in which no row passes the query's filter is left out. A merge or a
//   tolerance combines the values of several rows, so there only the conditions on one column count.
// - Under `narrow-rivals`, the columns that nothing reads are taken to be equal in all rows. Rivals that
//   differ only there become one row, and a solution had one of them anyway. A null could make one rival say
//   less than another that it differed from, so the run takes this only where the files' statistics show
//   none.

#pragma once

#include "planner/holding.h"

namespace credence::planner {

// Completes the demand of a plan that has its groups, and records the decisions.
void choose_narrowing(Catalog& catalog, const Request& request, Plan& plan);

}  // namespace credence::planner
