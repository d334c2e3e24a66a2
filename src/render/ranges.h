// How a report with ranges is drawn for a person, and what JSON says of it beside its rows.

#pragma once

#include "render/json.h"

namespace credence::render {

// "one row for each month and region".
std::string rows_per(std::span<const std::string> per);

// With one cell for a value and its two ends, as in `12 (10..15)`, and with `_certainty` only if some row is
// not certain.
struct DrawnReport {
  // Of its first rows. The footer tells of all.
  explicit DrawnReport(const Answers& report, std::size_t most = ~std::size_t{0});

  std::vector<Column> columns;
  std::vector<std::vector<std::string>> rows;
  std::vector<std::pair<std::size_t, std::size_t>>
      varying;  // The row and the column of each cell that varies.
  std::string footer;
};

// The members `per` and `varying`, if it is a report. Each starts with a comma.
// Only the cells of the rows from `first` up to `end` are listed, and their rows count from `first`.
std::string report_members(const Answers& report, std::size_t first = 0, std::size_t end = ~std::size_t{0});

}  // namespace credence::render
