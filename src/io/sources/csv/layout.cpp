#include "io/sources/csv/layout.h"

#include <algorithm>
#include <set>
#include <span>
#include <tuple>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/csv/spelling.h"

namespace credence::io {
namespace {

struct Record {
  std::size_t offset = 0;
  std::size_t width = 0;
  std::size_t filled = 0;
  std::size_t wanted = 0;  // How many of the declared names it holds.
  bool after_blank = false;
  bool has_values = false;  // A cell is a number or date.
  bool has_hash = false;    // It starts with #,
  bool is_comment = false;  // and not as a name like #id does.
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
      std::set<std::string> folded;
      for (const std::string& name : wanted.empty() ? std::span<const std::string>() : names)
        folded.insert(base::fold_case(name));
      const auto holds = [&](const std::string& name) { return folded.contains(base::fold_case(name)); };
      records.push_back({offset, fields.size(),
                         fields.size() - static_cast<std::size_t>(std::ranges::count_if(fields, is_blank)),
                         static_cast<std::size_t>(std::ranges::count_if(wanted, holds)), offset > before,
                         std::ranges::any_of(names, is_number_or_moment), names.front().starts_with('#'),
                         names.front().starts_with("# ") || names.front().starts_with("##")});
    }
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the quotes make no sense under this delimiter.
  }
  return records;
}

// Whether it has only names, and the record below it has values.
bool heads_values(std::span<const Record> records, std::size_t index) {
  return !records[index].has_values && index + 1 < records.size() && records[index + 1].has_values;
}

std::size_t leading_comments(std::span<const Record> records) {
  const auto count =
      static_cast<std::size_t>(std::ranges::find(records, false, &Record::has_hash) - records.begin());
  if (count == 0 || count == records.size() || records[count].has_values) return 0;
  const Record& last = records[count - 1];
  return last.width != records[count].width || (last.is_comment && heads_values(records, count)) ? count : 0;
}

// The first record with most of the declared names. Without those, what is above the first well-filled record
// counts as a title only if that cannot be a narrow table with a delimiter in its text.
std::size_t header_among(std::span<const Record> records, std::size_t declared) {
  if (const std::size_t comments = declared == 0 ? leading_comments(records) : 0; comments > 0)
    return comments + header_among(records.subspan(comments), 0);
  const std::size_t fullest = std::ranges::max(records, {}, &Record::filled).filled;
  const std::size_t most_wanted = std::ranges::max(records, {}, &Record::wanted).wanted;
  const auto found = std::ranges::find_if(records, [&](const Record& each) {
    return declared > 0 ? each.wanted == most_wanted
                        : each.filled * 2 > fullest &&
                              (each.filled > 2 || each.after_blank || &each == records.data() ||
                               heads_values(records, static_cast<std::size_t>(&each - records.data())));
  });
  if (found == records.end()) return 0;
  const bool even =
      std::all_of(found, records.end() - 1, [&](const Record& each) { return each.width == found->width; });
  return declared > 0 || even ? static_cast<std::size_t>(found - records.begin()) : 0;
}

// The width of the records below the first, if there are several and all are wider than that one. Else 0.
std::size_t width_above_header(std::span<const Record> records) {
  const auto is_alike = [&](const Record& each) { return each.width == records[1].width; };
  const bool is_wider = records.size() > 2 && records[1].width > records[0].width;
  return is_wider && std::all_of(records.begin() + 1, records.end() - 1, is_alike) && is_alike(records[2])
             ? records[1].width
             : 0;
}

// Under a delimiter that a file does not use, each line is one cell. That must not win only because the true
// delimiter meets a fault: a stray quote, or a header that lacks it.
void doubt_one_column(const Block& start, std::string_view delimiters, const catalog::CsvOptions& options,
                      Layout& layout) {
  for (const char delimiter : delimiters) {
    const auto records_under = [&](char quote) {
      return first_records(start, layout.header_offset, {delimiter, quote, options.escape}, {});
    };
    const std::vector<Record> records = records_under(options.quote);
    const std::vector<Record> unquoted = records.empty() ? records_under(catalog::kNoCharacter) : records;
    if (records.empty() && !unquoted.empty() && unquoted.front().width > 1) layout.delimiter = delimiter;
    if (layout.wider_rows > 0) continue;
    layout.wider_rows = width_above_header(records);
    layout.their_delimiter = delimiter;
  }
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
    const std::vector<Record> records =
        first_records(start, from, {delimiter, options.quote, options.escape}, wanted);
    if (records.empty()) continue;
    const std::size_t index = options.header && !options.skip ? header_among(records, wanted.size()) : 0;
    const Record& header = records[index];
    const bool next_fits = index + 1 == records.size() || records[index + 1].width == header.width;
    const std::tuple score{header.wanted, header.width > 1 && next_fits, header.width};
    if (score <= best_score) continue;
    best = {delimiter, index > 0 ? header.offset : from, index > 0,
            width_above_header(std::span(records).subspan(index)), delimiter};
    best_score = score;
  }
  if (std::get<2>(best_score) <= 1) doubt_one_column(start, delimiters, options, best);
  return best;
}

}  // namespace credence::io
