// Walks the rows of one block of a CSV file, and checks that each has its cells.

#pragma once

#include <algorithm>
#include <optional>

#include "io/sources/csv/file.h"
#include "io/sources/csv/oddities.h"

namespace credence::io {

// The rows of one block, checked against the header's width, with nulls recognised.
class RowReader {
 public:
  RowReader(const CsvFile& file, const Block& block, const catalog::CsvOptions& options)
      : file_(&file), block_(&block), options_(&options), records_(block, file.dialect()) {}

  // Where the next row starts.
  [[nodiscard]] std::size_t offset() const { return records_.offset(); }
  void skip_to(std::size_t offset) { records_ = {*block_, file_->dialect(), offset}; }

  bool next();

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

  [[nodiscard]] bool is_known_as_text(std::size_t index) const {
    return options_->quotes_mark_text && fields_[index].quoted;
  }
  [[nodiscard]] Location locate(std::size_t index) const { return block_->locate(fields_[index].text); }
  // Of the current row. Each call counts only the lines since the one before.
  std::size_t line() {
    return line_at(static_cast<std::size_t>(fields_.front().text.data() - block_->text.data()));
  }
  // The same for the row that starts there, which is no earlier one.
  std::size_t line_at(std::size_t start);
  // Says that the current row is left out for a cell.
  void reject() { note(oddities_.bad); }
  [[nodiscard]] const Oddities& oddities() const { return oddities_; }

 private:
  void note(Tally& tally) { tally.add({1, tally.rows == 0 ? line() : tally.first_line}); }
  bool fit_to_header();
  bool repeats_header();
  [[nodiscard]] bool swallows_rows() const;
  [[nodiscard]] bool cuts_quoted_text() const;

  const CsvFile* file_;
  const Block* block_;
  const catalog::CsvOptions* options_;
  RecordReader records_;
  std::vector<Field> fields_;
  std::string scratch_;
  Oddities oddities_;
  std::size_t counted_ = 0;
  std::size_t lines_ = 0;
};

}  // namespace credence::io
