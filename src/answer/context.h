// What answering needs of a peer: a connection, its solutions and its repaired tables.

#pragma once

#include "algebra/demand.h"
#include "engine/engine.h"
#include "ground/repaired_table.h"
#include "repair/space.h"

namespace credence::answer {

// A consistent peer, with the tables that a question needs repaired.
struct Context {
  engine::Engine* engine = nullptr;
  repair::Space* space = nullptr;
  const ground::RepairedTables* tables = nullptr;
  const algebra::ColumnsByTable* columns_read = nullptr;  // By a query. Null if any may be.
  std::function<bool(repair::Literal)> in_one_solution;   // For a question. It takes the literal of a row.
};

}  // namespace credence::answer
