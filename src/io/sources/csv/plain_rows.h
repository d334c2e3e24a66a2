// Reads the rows of a block that hold no surprise, many at a time: first it finds where their cells lie, and
// then it converts them column by column. Any other row is left to `RowReader`.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "io/sources/csv/file.h"
#include "types/batch.h"

namespace credence::io {

class PlainRows {
 public:
  // The table's columns are at these `positions` of the file.
  PlainRows(const CsvFile& file, const catalog::CsvOptions& options, std::span<const std::size_t> positions);

  // Adds the rows from `at` on to the batch, and moves `at` to the first that is not plain. Returns false if
  // a cell is not in the standard spelling of its column's type.
  bool read(std::string_view text, std::size_t& at, types::Batch& batch);

 private:
  class Marks;

  bool close_quote(std::string_view text, Marks& marks, std::size_t& end) const;
  [[nodiscard]] bool holds_data(std::string_view text, std::size_t row) const;
  bool split_row(std::string_view text, Marks& marks, std::size_t& at, std::size_t row);
  bool convert(std::string_view text, std::span<types::Slice> cells, types::Cells& column) const;

  Dialect dialect_;
  const catalog::CsvOptions* options_;
  std::span<const std::size_t> positions_;
  std::size_t width_;
  std::size_t most_rows_;
  std::size_t telling_column_;
  std::string_view telling_name_;    // Empty if rows that repeat the header are data.
  std::vector<types::Slice> cells_;  // Column by column, with room for `most_rows_` in each.
};

}  // namespace credence::io
