#pragma once

// How DuckDB is made to give PostgreSQL's results.

#include <duckdb.h>

#include <string>

namespace credence::store {

// A name to call, or a template in which $1, $2, ... stand for the arguments.
std::string duckdb_spelling(const std::string& function);

void register_emulated_functions(duckdb_connection connection);

}  // namespace credence::store
