// Walks the rows of one block of a CSV file, and checks that each has its cells.

#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <span>

#include "base/names.h"
#include "base/span.h"
#include "base/unicode.h"
#include "io/sources/csv/file.h"

namespace credence::io {

// The rows of one block, checked against the header's width, with nulls recognised.
class RowReader {
 public:
  RowReader(const CsvFile& file, const Block& block, const catalog::CsvOptions& options,
            std::size_t start = 0)
      : file_(&file), block_(&block), options_(&options), records_(block, file.dialect(), start) {}

  bool next() {
    while (records_.next(fields_)) {
      if (std::ranges::all_of(fields_, is_blank)) {
        // An empty line is no row of a table with several columns. A line of delimiters could be one.
        const bool could_be_row = fields_.size() >= file_->names().size();
        blank_rows_ += could_be_row && !options_->keep_blank_rows ? 1U : 0U;
        if (!could_be_row || !options_->keep_blank_rows) continue;
      }
      if (fields_.size() != file_->names().size()) check_width();
      return true;
    }
    return false;
  }

  // Nothing for null.
  std::optional<std::string_view> cell(std::size_t index) {
    const Field& field = fields_[index];
    std::string_view text = content(field, file_->dialect(), scratch_);
    if (file_->is_padded() && !field.quoted && index > 0 && text.starts_with(' ')) text.remove_prefix(1);
    if ((text.empty() && !(field.quoted && options_->keeps_empty_text)) ||
        std::ranges::find(options_->nulls, text) != options_->nulls.end())
      return std::nullopt;
    return text;
  }

  [[nodiscard]] Location locate(std::size_t index) const { return block_->locate(fields_[index].text); }
  // Of the current row. Each call counts only the lines since the one before.
  std::size_t line() {
    const auto start = static_cast<std::size_t>(fields_.front().text.data() - block_->text.data());
    lines_ += base::count_line_breaks(std::string_view(block_->text).substr(counted_, start - counted_));
    counted_ = start;
    return block_->first_line + lines_;
  }
  [[nodiscard]] std::size_t blank_rows() const { return blank_rows_; }

 private:
  void check_width() {
    const std::size_t width = file_->names().size();
    // Empty cells at the end of either the row or the header hold nothing that could be misplaced.
    const auto empty = [](const auto& text) { return base::trim(text).empty(); };
    const std::size_t common = std::min(width, fields_.size());
    if (std::ranges::all_of(std::span(fields_).subspan(common), empty, &Field::text) &&
        std::ranges::all_of(std::span(file_->names()).subspan(common), empty)) {
      fields_.resize(width, {fields_.back().text.substr(0, 0)});
      return;
    }
    throw Error(ErrorKind::Invalid,
                fmt::format("this row has {}, but line {} has {}", base::counted(fields_.size(), "cell"),
                            file_->header_location().line, width),
                "put quotes around a cell that holds the delimiter, or name another with (delimiter ';')",
                locate(std::min(width, fields_.size() - 1)));
  }

  const CsvFile* file_;
  const Block* block_;
  const catalog::CsvOptions* options_;
  RecordReader records_;
  std::vector<Field> fields_;
  std::string scratch_;
  std::size_t blank_rows_ = 0;
  std::size_t counted_ = 0;
  std::size_t lines_ = 0;
};

}  // namespace credence::io
