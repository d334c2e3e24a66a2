// The parts of an export that are the result of a query: views, and tables with the doubt of each row.

#pragma once

#include "mesh/schema.h"

namespace credence::commands {

struct QueriedRows {
  Rows rows;
  std::size_t left_out = 0;  // As in `Exported`.
};

// Each is of a table or a view, and keeps the copies of a row.
QueriedRows certain_rows_of(mesh::Schema& schema, catalog::TableId table);
QueriedRows solution_rows_of(mesh::Schema& schema, catalog::TableId table);
QueriedRows flagged_rows_of(mesh::Schema& schema, catalog::TableId table);

}  // namespace credence::commands
