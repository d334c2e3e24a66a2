#pragma once

#include <string>

namespace credence::sqlgen {

// A name to call, or a template in which $1, $2, ... stand for the arguments.
std::string duckdb_spelling(const std::string& function);

}  // namespace credence::sqlgen
