#include "io/sources/csv/layout.h"

#include <algorithm>
#include <span>
#include <tuple>

#include "base/names.h"
#include "base/unicode.h"

namespace credence::io {
namespace {

struct Record {
  std::size_t offset = 0;
  std::size_t width = 0;
  std::size_t filled = 0;
  std::size_t wanted = 0;  // How many of the declared names it holds.
  bool after_blank = false;
};

std::vector<Record> first_records(const Block& start, std::size_t from, Dialect dialect,
                                  const std::vector<std::string>& wanted) {
  constexpr std::size_t kRecords = 30;
  std::vector<Record> records;
  RecordReader reader(start, dialect, from);
  try {
    for (std::vector<Field> fields; records.size() < kRecords;) {
      const std::size_t before = reader.offset();
      const std::size_t offset = first_record(reader, fields);
      if (offset == std::string_view::npos) break;
      const std::vector<std::string> names = names_in(fields, dialect);
      const auto holds = [&](const std::string& name) { return base::find_name(names, name).has_value(); };
      records.push_back({offset, fields.size(),
                         fields.size() - static_cast<std::size_t>(std::ranges::count_if(fields, is_blank)),
                         static_cast<std::size_t>(std::ranges::count_if(wanted, holds)), offset > before});
    }
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the quotes make no sense under this delimiter.
  }
  return records;
}

// The first record with all declared names. Without those, what is above the first well-filled record counts
// as a title only if that cannot be a narrow table with a delimiter in its text.
std::size_t header_among(std::span<const Record> records, std::size_t declared) {
  const std::size_t fullest = std::ranges::max(records, {}, &Record::filled).filled;
  const auto found = std::ranges::find_if(records, [&](const Record& each) {
    return declared > 0 ? each.wanted == declared
                        : each.filled * 2 > fullest &&
                              (each.filled > 2 || each.after_blank || &each == records.data());
  });
  if (found == records.end()) return 0;
  const bool even =
      std::all_of(found, records.end() - 1, [&](const Record& each) { return each.width == found->width; });
  return declared > 0 || even ? static_cast<std::size_t>(found - records.begin()) : 0;
}

}  // namespace

std::size_t first_record(RecordReader& reader, std::vector<Field>& fields) {
  for (std::size_t start = reader.offset(); reader.next(fields); start = reader.offset()) {
    if (!std::ranges::all_of(fields, is_blank)) return start;
  }
  return std::string_view::npos;
}

std::vector<std::string> names_in(const std::vector<Field>& fields, Dialect dialect) {
  std::vector<std::string> names;
  names.reserve(fields.size());
  std::string scratch;
  for (const Field& field : fields) names.emplace_back(base::trim(content(field, dialect, scratch)));
  return names;
}

Layout find_layout(const Block& start, const catalog::CsvOptions& options,
                   const std::vector<std::string>& wanted) {
  // Spreadsheets name the delimiter in a line of its own.
  const std::string_view text = start.text;
  const bool announced = text.starts_with("sep=") && text.find_first_of("\r\n") == 5;
  std::string delimiters = announced ? std::string(1, text[4]) : ",;\t|";
  if (options.delimiter) delimiters = {*options.delimiter};
  const std::size_t from = announced ? 6 : 0;
  Layout best{delimiters[0], from};
  std::tuple<std::size_t, bool, std::size_t> best_score;
  for (const char delimiter : delimiters) {
    const std::vector<Record> records = first_records(start, from, {delimiter, options.quote}, wanted);
    if (records.empty()) continue;
    const std::size_t index = options.header && !options.skip ? header_among(records, wanted.size()) : 0;
    const Record& header = records[index];
    const bool next_fits = index + 1 == records.size() || records[index + 1].width == header.width;
    const std::tuple score{header.wanted, header.width > 1 && next_fits, header.width};
    if (score <= best_score) continue;
    best = {delimiter, index > 0 ? header.offset : from, index > 0};
    best_score = score;
  }
  return best;
}

}  // namespace credence::io
