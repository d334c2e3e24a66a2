// How DuckDB is made to give PostgreSQL's results for each function of the algebra.

#pragma once

#include <string>

namespace credence::sqlgen {

// A name to call, or a template in which $1, $2, ... stand for the arguments.
std::string duckdb_spelling(const std::string& function);

}  // namespace credence::sqlgen
