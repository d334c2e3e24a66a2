// Guesses the keys of a table from its rows.

#pragma once

#include "engine/engine.h"

namespace credence::commands {

struct LikelyKey {
  std::vector<std::size_t> columns;
  std::size_t rows = 0;
  std::size_t values = 0;  // Fewer than the rows if it is violated.
};

// The columns that may say how new a row is, the likeliest first.
std::vector<std::size_t> version_columns(std::span<const Column> columns);

// Columns without nulls that tell the rows apart, or nearly, or together with a version. Failing any, the
// first such pair. Equal rows count against a key, since it would take all but one of them away.
std::vector<LikelyKey> likely_keys(engine::Engine& engine, const algebra::Relation& rows,
                                   std::span<const Column> columns);

}  // namespace credence::commands
