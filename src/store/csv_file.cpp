#include "store/csv_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "model/names.h"
#include "model/unicode.h"

namespace credence::store {
namespace {

constexpr std::size_t kBlockBytes = 1U << 18U;
constexpr std::size_t kMostRecordMegabytes = 64;

void check_utf8(const Block& block) {
  const std::size_t bad = model::find_invalid_utf8(block.text);
  if (bad == std::string_view::npos) return;
  throw Error(ErrorKind::Invalid, "this byte is not UTF-8 text",
              "save the file as UTF-8, or name its encoding, as in with (encoding 'windows-1252')",
              block.locate(std::string_view(block.text).substr(bad, 1)));
}

// Returns the offset of the first record that is not blank, having read it; or npos.
std::size_t first_record(RecordReader& reader, std::vector<Field>& fields) {
  for (std::size_t start = 0; reader.next(fields); start = reader.offset()) {
    if (!std::ranges::all_of(fields, is_blank)) return start;
  }
  return std::string_view::npos;
}

std::vector<std::string> names_in(const std::vector<Field>& fields, Dialect dialect) {
  std::vector<std::string> names;
  names.reserve(fields.size());
  std::string scratch;
  for (const Field& field : fields) names.emplace_back(model::trim(content(field, dialect, scratch)));
  return names;
}

}  // namespace

CsvFile::CsvFile(const std::string& path, const model::CsvOptions& options,
                 const std::vector<std::string>& wanted)
    : stream_(path, options.encoding), rest_{.file = path}, dialect_{.quote = options.quote} {
  fill();
  dialect_.delimiter = options.delimiter ? *options.delimiter : detect_delimiter(wanted);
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

// The one under which the first row holds most of the declared names, and failing that most cells.
char CsvFile::detect_delimiter(const std::vector<std::string>& wanted) const {
  char best = ',';
  std::pair<std::ptrdiff_t, std::size_t> best_score;
  for (const char delimiter : {',', ';', '\t', '|'}) {
    const Dialect dialect{delimiter, dialect_.quote};
    RecordReader reader(rest_, dialect);
    std::vector<Field> fields;
    try {
      first_record(reader, fields);
    } catch (const Error&) {
      continue;  // The quotes make no sense under this delimiter.
    }
    const std::vector<std::string> names = names_in(fields, dialect);
    const std::pair score{
        std::ranges::count_if(wanted,
                              [&](const auto& name) { return model::find_name(names, name).has_value(); }),
        names.size()};
    if (score <= best_score) continue;
    best = delimiter;
    best_score = score;
  }
  return best;
}

void CsvFile::read_header(const model::CsvOptions& options) {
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
        block.first_line + model::count_line_breaks(std::string_view(block.text).substr(0, rows));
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
  rest_.first_line += model::count_line_breaks(block.text);
  return length > 0;
}

bool CsvFile::next(Block& block) {
  if (!cut(block)) return false;
  check_utf8(block);
  return true;
}

}  // namespace credence::store
