// How each function of the algebra is written for PostgreSQL.

#pragma once

#include <optional>
#include <string>

#include "sqlgen/sql_text.h"

namespace credence::sqlgen {

struct PostgresSpelling {
  // A name, or a template in which $1, $2, ... stand for the arguments.
  std::string text;
  std::optional<std::size_t> narrow_argument;  // With a name: one that must have 32 bits.
};

// For a function of the algebra.
PostgresSpelling postgres_spelling(const std::string& function, const SqlStyle& style);

}  // namespace credence::sqlgen
