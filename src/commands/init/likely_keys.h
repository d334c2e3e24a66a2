// Guesses the keys of a table from its rows.

#pragma once

#include "engine/engine.h"

namespace credence::commands {

struct LikelyKey {
  std::vector<std::size_t> columns;
  std::size_t rows = 0;
  std::size_t values = 0;             // Fewer than the rows if it is violated.
  std::vector<std::size_t> versions;  // The columns that may say how new a row is, the likeliest first.
};

bool sounds_like_key(const std::string& name);

// Columns without nulls that tell the rows apart, or nearly, or together with a version. A column whose rows
// are numbered by another, as the lines of an order are, is a key only with that one. Failing any, it is the
// pair that tells most rows apart. Equal rows count against a key, since it would take all but one of them
// away.
std::vector<LikelyKey> likely_keys(engine::Engine& engine, const algebra::Relation& rows,
                                   std::span<const Column> columns);

}  // namespace credence::commands
