#include "io/sources/csv/rows.h"

#include <fmt/core.h>

#include <span>

#include "base/names.h"
#include "base/span.h"
#include "base/unicode.h"

namespace credence::io {

bool RowReader::next() {
  while (records_.next(fields_)) {
    if (std::ranges::all_of(fields_, is_blank)) {
      // An empty line is no row of a table with several columns. A line of delimiters could be one.
      const bool could_be_row = fields_.size() >= file_->names().size();
      if (could_be_row && !options_->keep_blank_rows) note(oddities_.blank);
      if (!could_be_row || !options_->keep_blank_rows) continue;
    }
    if (fields_.size() != file_->names().size() && !fit_to_header()) {
      reject();
    } else if (repeats_header()) {
      note(oddities_.headers);
    } else {
      if (swallows_rows()) note(oddities_.swallowing);
      if (cuts_quoted_text()) note(oddities_.cut);
      return true;
    }
  }
  return false;
}

std::size_t RowReader::line_at(std::size_t start) {
  lines_ += base::count_line_breaks(std::string_view(block_->text).substr(counted_, start - counted_));
  counted_ = start;
  return block_->first_line + lines_;
}

// Returns false for a row that is to be skipped.
bool RowReader::fit_to_header() {
  const std::size_t width = file_->names().size();
  const auto empty = [](const auto& text) { return base::trim(text).empty(); };
  const std::size_t common = std::min(width, fields_.size());
  // Many programs end each row, or only the header, with a delimiter.
  if (std::ranges::all_of(std::span(fields_).subspan(common), empty, &Field::text) &&
      (options_->fills_short_rows || std::ranges::all_of(std::span(file_->names()).subspan(common), empty))) {
    if (fields_.size() > width) note(oddities_.longer);
    if (fields_.size() > width && !empty(fields_[width - 1].text)) note(oddities_.overlong);
    fields_.resize(width, {fields_.back().text.substr(0, 0)});
    return true;
  }
  if (options_->skips_bad_rows) return false;
  if (fields_.size() == file_->layout().wider_rows && options_->header) {
    throw Error(
        ErrorKind::Invalid,
        fmt::format("the header has {}, but the rows have {} cells", base::counted(width, "name"),
                    fields_.size()),
        fmt::format(
            "it may lack a delimiter, or a name; mend it, or pass over it with (header false, skip {})",
            file_->header_location().line),
        file_->header_location());
  }
  throw Error(ErrorKind::Invalid,
              fmt::format("this row has {}, but line {} has {}", base::counted(fields_.size(), "cell"),
                          file_->header_location().line, width),
              fmt::format("{}; with (bad_rows 'skip') leaves such rows out",
                          fields_.size() > width ? "put quotes around a cell that holds the delimiter"
                                                 : "give it a delimiter for each empty cell, or write with "
                                                   "(short_rows 'fill'); with (footer N) leaves "
                                                   "out the last N lines, if they are notes"),
              locate(std::min(width, fields_.size() - 1)));
}

// As where files were joined end to end, each perhaps with its byte-order mark.
bool RowReader::repeats_header() {
  if (!file_->telling_column()) return false;
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    std::string_view text = base::trim(content(fields_[i], file_->dialect(), scratch_));
    if (i == 0 && text.starts_with("\xEF\xBB\xBF")) {
      text.remove_prefix(3);
      if (text.size() > 1 && text.front() == file_->dialect().quote) text = text.substr(1, text.size() - 2);
    }
    if (text != file_->names()[i]) return false;
  }
  return true;
}

// A quote for inches follows a number and ends a word, so it opens nothing.
bool RowReader::cuts_quoted_text() const {
  const char quote = file_->dialect().quote;
  bool is_open = false;
  for (const Field& field : fields_) {
    const std::size_t at = field.quoted ? std::string_view::npos : field.text.find(quote);
    if (at == std::string_view::npos || at != field.text.rfind(quote)) continue;
    if (at + 1 == field.text.size() && is_open) return true;
    is_open = at + 1 < field.text.size() && field.text[at + 1] != ' ';
  }
  return false;
}

bool RowReader::swallows_rows() const {
  const std::string_view record(fields_.front().text.begin(), fields_.back().text.end());
  const std::size_t width = fields_.size();
  if (width < 2 || options_->keeps_empty_text || record.find('\n') == std::string_view::npos) return false;
  for (std::size_t first = 0, end = 0; end < record.size(); first = end + 1) {
    end = std::min(record.find('\n', first), record.size());
    if (std::ranges::count(record.substr(first, end - first), file_->dialect().delimiter) + 1 !=
        std::ssize(fields_))
      return false;
  }
  return true;
}

}  // namespace credence::io
