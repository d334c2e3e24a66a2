// Reorders rows in memory. Both ways start from a counting sort, whose passes do not wait on cache misses.

#pragma once

#include "types/batch.h"

namespace credence::types {

// If the column holds dense words, puts the rows roughly in their order. An index on that column is then
// built and probed front to back. For any other column, moving the rows costs more than it saves.
void cluster(SharedColumns& table, std::size_t column, unsigned threads);

// In ascending order of the first `width` columns, nulls last. The first must be a column of words.
void sort_rows(Batch& rows, std::size_t width, unsigned threads);

}  // namespace credence::types
