// Copies columns to and from DuckDB's vectors.

#pragma once

#include "engine/duckdb/handle.h"
#include "types/batch.h"

namespace credence::engine {

LogicalType to_duckdb(const Type& type);
Type from_duckdb(duckdb_logical_type type);

// Copies `count` values, starting at row `first`, to the start of the vector.
// With `lends_text` the vector points into the cells, which must then outlive the statement.
void write_vector(const types::Cells& cells, std::size_t first, std::size_t count, duckdb_vector vector,
                  bool lends_text = false);
void read_vector(duckdb_vector vector, std::size_t count, types::Cells& cells);

}  // namespace credence::engine
