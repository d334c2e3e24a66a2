// Makes the functions of algebra/functions callable in DuckDB.

#pragma once

#include <duckdb.h>

namespace credence::engine {

void register_emulated_functions(duckdb_connection connection);

}  // namespace credence::engine
