// The columns of a source that declares none, and how those of several agree on a type.

#pragma once

#include <optional>
#include <string>

#include "io/sources/cell_text.h"

namespace credence::io {

struct InferredColumn : Column {
  std::optional<TypeGuess> guess;  // Set if the values, and no schema, gave the type.

  // To a type that holds the other's values too.
  void widen(const InferredColumn& other);
};

// Throws at the limit on a table's columns. `source` names what has that many.
void check_column_count(std::size_t count, const std::string& source);

}  // namespace credence::io
