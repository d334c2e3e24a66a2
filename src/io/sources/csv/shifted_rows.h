// Finds a row whose cells have moved to the next column, although it has the right number of them. That
// happens where a delimiter too many, or too few, is made up for by an empty cell at the end.

#pragma once

#include <functional>
#include <memory>

#include "io/sources/csv/file.h"

namespace credence::io {

struct ShiftedRow {
  Location location;  // Of the first cell that does not suit its column.
  std::string description;
};

// The first such row. `open` gives the file anew.
std::optional<ShiftedRow> find_shifted_row(const std::function<std::unique_ptr<CsvFile>()>& open,
                                           const catalog::CsvOptions& options, const base::Budget& budget);

}  // namespace credence::io
