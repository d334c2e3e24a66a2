// How each function of the algebra is written for PostgreSQL.

#pragma once

#include <optional>
#include <string>

namespace credence::sqlgen {

struct PostgresSpelling {
  // A name, or a template in which $1, $2, ... stand for the arguments.
  std::string text;
  std::optional<std::size_t> narrow_argument;  // With a name: one that must have 32 bits.
};

// For a function of the algebra. `case_collation` is used for letter case.
PostgresSpelling postgres_spelling(const std::string& function, const std::string& case_collation);

}  // namespace credence::sqlgen
