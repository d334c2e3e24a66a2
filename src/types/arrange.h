// Reorders rows in memory. Both ways start from a counting sort, whose passes do not wait on cache misses.

#pragma once

#include "types/batch.h"

namespace credence::types {

// Puts rows that agree on the column next to each other: in the order of its values if they are dense
// words, and else of their hashes. An index on that column is then built and probed front to back.
void cluster(SharedColumns& table, std::size_t column, unsigned threads);

// In ascending order of the first `width` columns, nulls last. The first must be a column of words.
void sort_rows(Batch& rows, std::size_t width, unsigned threads);

}  // namespace credence::types
