// Reads `DECLARE`, `FETCH` and `MOVE`, and moves a cursor over rows that are all there.

#pragma once

#include "server/pg/result.h"
#include "server/pg/statements.h"

namespace credence::server::pg {

struct Declaration {
  std::string name;
  bool is_binary = false;
  bool holds = false;  // It outlives its transaction.
  Statement query;
};

struct Movement {
  enum class Kind : std::uint8_t { Over, Absolute, Relative };

  std::string cursor;
  Kind kind = Kind::Over;  // That gives all the rows that it passes, and the others only the last.
  std::int64_t count = 1;
};

// Each takes the words after the first.
Declaration parse_declaration(const Statement& statement, Words& words);
Movement parse_movement(Words& words);

// The rows that the movement gives. `position` is the row that the cursor is on, from 1; it is 0 before the
// first, and one more than their number after the last.
Result move_cursor(const Result& all, std::size_t& position, const Movement& movement);

}  // namespace credence::server::pg
