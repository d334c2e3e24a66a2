// How Spark SQL spells those of the algebra's functions that it computes as Credence does.

#pragma once

#include <string>

namespace credence::sqlgen {

// A name, or a template with $1, $2, ... Empty for any other function.
std::string spark_spelling(const std::string& function);

}  // namespace credence::sqlgen
