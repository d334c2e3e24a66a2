// Opens a CSV file, reads its header and hands out the rest in blocks.

#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "base/budget.h"
#include "base/text_stream.h"
#include "catalog/system.h"
#include "io/sources/csv/layout.h"
#include "io/sources/csv/records.h"

namespace credence::io {

// An open CSV file, past its header. Threads take its records from it in blocks.
class CsvFile {
 public:
  // `wanted` are the declared columns, if any; they help to tell the delimiter.
  CsvFile(const base::FileName& file, const catalog::CsvOptions& options,
          const std::vector<std::string>& wanted);

  [[nodiscard]] Dialect dialect() const { return dialect_; }
  // The header's names; without a header, column1, column2, ...
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const Location& header_location() const { return header_location_; }
  // Whether the header has a space after each delimiter, so that one in a row is no part of the value.
  [[nodiscard]] bool is_padded() const { return padded_; }

  // Whether lines above the header were left out without the options saying so.
  [[nodiscard]] bool has_title() const { return layout_.has_title; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  // A column in which a row that repeats the header shows. Nothing if such rows are data.
  [[nodiscard]] std::optional<std::size_t> telling_column() const { return telling_column_; }
  // Whether a name in the header is a number or date.
  [[nodiscard]] bool has_values_as_names() const;
  [[nodiscard]] std::size_t footer() const { return footer_; }
  // The start of the last line that has been handed out.
  [[nodiscard]] const std::string& last_line() const { return last_line_; }
  [[nodiscard]] std::size_t expected_blocks() const;
  // Returns false at the end of the file.
  bool next(Block& block);

 private:
  void fill();
  bool cut(Block& block);
  void read_header(const catalog::CsvOptions& options);
  void drop(std::size_t length);

  std::mutex mutex_;
  base::TextStream stream_;
  Block rest_;  // Read and not yet handed out.
  bool ended_ = false;
  Dialect dialect_;
  std::vector<std::string> names_;
  Location header_location_;
  bool padded_ = false;
  Layout layout_;
  std::optional<std::size_t> telling_column_;
  std::size_t footer_;
  std::string last_line_;
};

}  // namespace credence::io
