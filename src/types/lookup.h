// Finds some rows in a large table that lies in memory. A join in the engine would read every column of the
// table, and this reads one, and the others only of the rows that pass it.

#pragma once

#include <set>

#include "types/batch.h"

namespace credence::types {

struct FoundRow {
  std::uint32_t row = 0;     // In the table.
  std::uint32_t wanted = 0;  // Among the rows that are looked for.
};

// All the pairs that are the same in those columns, which have one type in both, in the order of the table.
std::vector<FoundRow> look_up(const SharedColumns& table, const SharedColumns& wanted,
                              const std::set<std::size_t>& columns, unsigned threads);

// All those below the width.
std::set<std::size_t> columns_below(std::size_t width);

}  // namespace credence::types
