#include "io/sources/csv/file.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/csv/layout.h"

namespace credence::io {
namespace {

constexpr std::size_t kBlockBytes = 1U << 18U;
constexpr std::size_t kMostRecordMegabytes = 64;

}  // namespace

CsvFile::CsvFile(const std::string& path, const catalog::CsvOptions& options,
                 const std::vector<std::string>& wanted)
    : stream_(path, options.encoding), rest_{.file = path}, dialect_{.quote = options.quote} {
  fill();
  const std::size_t skipped = options.skip.value_or(0);
  for (std::size_t i = 0; i < skipped && !rest_.text.empty(); ++i) {
    while (!ended_ && rest_.text.find_first_of("\r\n") >= rest_.text.size() - 1) fill();
    drop(std::min(rest_.text.find_first_of("\r\n"), rest_.text.size() - 1) + 1);
    if (rest_.text.empty()) fill();
  }
  const Layout layout = find_layout(rest_, options, wanted);
  dialect_.delimiter = layout.delimiter;
  has_title_ = layout.has_title;
  drop(layout.header_offset);
  read_header(options);
  rest_.place = 0;
}

std::size_t CsvFile::expected_blocks() const { return 1 + (stream_.file_size() / kBlockBytes); }

void CsvFile::fill() {
  if (rest_.text.size() > kMostRecordMegabytes << 20U) {
    throw Error(ErrorKind::Invalid, fmt::format("this row is longer than {} MiB", kMostRecordMegabytes),
                "a quote in it may never be closed", rest_.locate(std::string_view(rest_.text).substr(0, 1)));
  }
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
  while (!ended_ && (length = whole_records(rest_.text, dialect_)) == 0) fill();
  if (ended_) length = rest_.text.size();
  block.file = rest_.file;
  block.first_line = rest_.first_line;
  block.place = rest_.place++;
  block.text.swap(rest_.text);
  rest_.text.assign(block.text, length);
  block.text.resize(length);
  rest_.first_line += base::count_line_breaks(block.text);
  return length > 0;
}

bool CsvFile::next(Block& block) {
  if (!cut(block)) return false;
  check_utf8(block);
  return true;
}

}  // namespace credence::io
