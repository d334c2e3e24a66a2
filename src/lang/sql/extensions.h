// QUALIFY, GROUP BY ALL, ORDER BY ALL and TRY_CAST, which PostgreSQL's parser does not know. They are spelt
// for it as what it does: the condition of QUALIFY as the partition of one more named window, ALL as the
// parameter
// `$0`, and TRY_CAST as a CAST whose place in the text tells it from others.

#pragma once

#include "lang/sql/statement.h"

namespace credence::lang::sql {

// A text that differs from another in a few places.
struct Respelt {
  // Where the other text has what this one has at the offset.
  [[nodiscard]] std::size_t origin_of(std::size_t offset) const;

  std::string text;
  std::vector<std::pair<std::size_t, std::size_t>>
      anchors;  // After each change: an offset here, and the same place there.
};

// The text must be free of lexical errors.
Respelt with_extensions_respelt(const std::string& text);

// Null if the SELECT has no QUALIFY.
const Node* qualify_condition(const SelectNode& node);
// Whether it is the ALL of GROUP BY or ORDER BY.
bool stands_for_all(const Node& node);

}  // namespace credence::lang::sql
