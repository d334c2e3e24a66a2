#include "io/sources/csv/file.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/csv/layout.h"
#include "io/sources/csv/spelling.h"

namespace credence::io {
namespace {

constexpr std::size_t kBlockBytes = 1U << 18U;
constexpr const char* kBlankLine = " \t\r\n,;|";  // The characters of a line without a value.

// Without its last lines. Blank ones do not count.
std::string_view without_last_lines(std::string_view text, std::size_t count) {
  for (; count > 0 && !text.empty(); --count) {
    text = text.substr(0, text.find_last_not_of(kBlankLine) + 1);
    text = text.substr(0, text.find_last_of("\r\n") + 1);
  }
  return text;
}

}  // namespace

CsvFile::CsvFile(const base::FileName& file, const catalog::CsvOptions& options,
                 const std::vector<std::string>& wanted)
    : stream_(file, options.encoding),
      rest_{.file = file.shown},
      dialect_{.quote = options.quote, .escape = options.escape},
      footer_(options.footer) {
  fill();
  const std::size_t skipped = options.skip.value_or(0);
  for (std::size_t i = 0; i < skipped && !rest_.text.empty(); ++i) {
    while (!ended_ && rest_.text.find_first_of("\r\n") >= rest_.text.size() - 1) fill();
    drop(std::min(rest_.text.find_first_of("\r\n"), rest_.text.size() - 1) + 1);
    if (rest_.text.empty()) fill();
  }
  while (!ended_ && rest_.text.find_first_of("\r\n") == std::string::npos) fill();
  layout_ = find_layout(rest_, options, wanted);
  dialect_.delimiter = layout_.delimiter;
  drop(layout_.header_offset);
  read_header(options);
  rest_.place = 0;
}

bool CsvFile::has_values_as_names() const { return std::ranges::any_of(names_, is_number_or_moment); }

std::size_t CsvFile::expected_blocks() const { return 1 + (stream_.file_size() / kBlockBytes); }

void CsvFile::fill() {
  check_row_length(rest_.text.size(), rest_, "a quote in it may never be closed");
  // Doubling keeps the search for the end of a very long row linear.
  ended_ = ended_ || !stream_.read(rest_.text, std::max(kBlockBytes, rest_.text.size()));
}

void CsvFile::drop(std::size_t length) {
  if (length > 0 && rest_.text.compare(length - 1, 2, "\r\n") == 0) ++length;
  rest_.first_line += base::count_line_breaks(std::string_view(rest_.text).substr(0, length));
  rest_.text.erase(0, length);
}

void CsvFile::read_header(const catalog::CsvOptions& options) {
  Block block;
  std::vector<Field> fields;
  while (next(block)) {
    RecordReader reader(block, dialect_);
    const std::size_t start = first_record(reader, fields);
    if (start == std::string_view::npos) continue;
    header_location_ = block.locate(std::string_view(block.text).substr(start, reader.offset() - start));
    names_ = names_in(fields, dialect_);
    for (std::size_t i = 0; !options.header && i < names_.size(); ++i)
      names_[i] = fmt::format("column{}", i + 1);
    const auto spaced = [](const Field& field) { return !field.quoted && field.text.starts_with(' '); };
    padded_ = options.header && fields.size() > 1 && !spaced(fields[0]) &&
              std::ranges::all_of(std::span(fields).subspan(1), spaced);
    // In a table of one column, its name is a likely value. An export has no second header.
    for (std::size_t i = 1; options.header && !options.keeps_empty_text && i < names_.size(); ++i) {
      if (!names_[i].empty()) telling_column_ = i;
    }
    const std::size_t rows = options.header ? reader.offset() : 0;
    rest_.first_line =
        block.first_line + base::count_line_breaks(std::string_view(block.text).substr(0, rows));
    rest_.text.insert(0, block.text, rows);
    return;
  }
}

bool CsvFile::cut(Block& block) {
  const std::scoped_lock lock(mutex_);
  std::size_t length = 0;
  while (!ended_ && (length = whole_records(without_last_lines(rest_.text, footer_), dialect_)) == 0) fill();
  if (ended_) length = without_last_lines(rest_.text, footer_).size();
  block.file = rest_.file;
  block.first_line = rest_.first_line;
  block.place = rest_.place++;
  block.text.swap(rest_.text);
  rest_.text.assign(block.text, length);
  block.text.resize(length);
  rest_.first_line += base::count_line_breaks(block.text);
  constexpr std::size_t kEnough = 200;
  if (block.text.find_last_not_of(kBlankLine) != std::string::npos)
    last_line_.assign(block.text, without_last_lines(block.text, 1).size(), kEnough);
  return length > 0;
}

bool CsvFile::next(Block& block) {
  if (!cut(block)) return false;
  check_utf8(block);
  return true;
}

}  // namespace credence::io
