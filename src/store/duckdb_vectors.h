#pragma once

// Columns to and from DuckDB's vectors.

#include "model/batch.h"
#include "store/duckdb_handle.h"

namespace credence::store {

LogicalType to_duckdb(const Type& type);
Type from_duckdb(duckdb_logical_type type);

// Copies `count` values, starting at row `first`, to the start of the vector.
void write_vector(const model::Cells& cells, std::size_t first, std::size_t count, duckdb_vector vector);
void read_vector(duckdb_vector vector, std::size_t count, model::Cells& cells);

}  // namespace credence::store
