// What a pass over a CSV file leaves out or doubts, and the warnings that say so.

#pragma once

#include <algorithm>
#include <cstddef>

#include "base/budget.h"
#include "io/sources/csv/file.h"

namespace credence::io {

struct Tally {
  std::size_t rows = 0;
  std::size_t first_line = ~std::size_t{0};

  void add(const Tally& more) {
    rows += more.rows;
    first_line = std::min(first_line, more.first_line);
  }
};

struct Oddities {
  Tally blank;
  Tally headers;     // Rows that repeat the header.
  Tally bad;         // Those that `bad_rows 'skip'` leaves out.
  Tally longer;      // Those with empty cells after the last column,
  Tally overlong;    // and of these, those with a value in it.
  Tally swallowing;  // Those that span lines, of which each looks like a row.
  Tally cut;  // Those in which a quote opens in the middle of one cell, and closes at the end of a later one.

  void add(const Oddities& more);
};

// After a pass that gave so many rows.
void warn_of(const Oddities& oddities, std::size_t rows, const CsvFile& file, const base::Warn& warn);

}  // namespace credence::io
