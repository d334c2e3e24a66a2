#include "server/pg/connectorx.h"

#include <algorithm>
#include <charconv>
#include <regex>

#include "server/choices.h"
#include "server/pg/messages.h"

namespace credence::server::pg {
namespace {

constexpr std::size_t kLongestClause = 1000;
constexpr const char* kPlainSetting = "add ?options=--credence.answers%3Dsolution to the URL";

bool is_keyword(const Word& word, std::string_view keyword) {
  return !word.is_quoted && word.text == keyword;
}

bool is_subquery_name(const Word& word) {
  return is_keyword(word, "cxtmptab_count") || is_keyword(word, "cxtmptab_range") ||
         is_keyword(word, "cxtmptab_part");
}

bool matches(const std::string& text, std::smatch& parts, const char* pattern) {
  return text.size() < kLongestClause &&
         std::regex_match(text, parts, std::regex(pattern, std::regex::icase));
}

// It also takes a double, and compares that with whole bounds.
long double number_in(const Value& value, const std::string& column) {
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return static_cast<long double>(*whole);
  if (const auto* real = std::get_if<double>(&value)) return *real;
  throw Fault("22004", "column " + column + " has a null, or a value that is no integer or double",
              "no partition would have that row; choose another column for partition_on");
}

}  // namespace

bool comes_from_connectorx(const Statement& statement) {
  return std::ranges::any_of(statement.words, is_subquery_name) ||
         (statement.text.starts_with("COPY (") && statement.text.ends_with(") TO STDOUT WITH BINARY"));
}

// The form is [WITH ...] SELECT outputs FROM (query) AS name [WHERE bounds]. The WITH is the query's own.
std::optional<Wrapping> Wrapping::around(const Statement& query) {
  if (query.text.find("CXTMPTAB_") == std::string::npos) return std::nullopt;
  const std::vector<Statement> statements = split_statements(query.text);
  if (statements.empty()) return std::nullopt;
  const Statement& whole = statements.front();
  std::size_t select = 0;
  std::size_t opening = 0;
  int depth = 0;
  for (std::size_t at = 0; at < whole.words.size(); ++at) {
    const Word& word = whole.words[at];
    if (depth == 0 && is_keyword(word, "select")) select = at;
    if (is_keyword(word, "(") && depth++ == 0) opening = at;
    if (is_keyword(word, ")")) --depth;
    if (depth != 0 || !is_subquery_name(word)) continue;
    Wrapping found;
    if (opening < select + 2 || at < opening + 3 || !is_keyword(whole.words[at - 2], ")") ||
        !found.read_outputs(whole.part(select + 1, opening).text) ||
        !found.read_bounds(whole.part(at + 1, whole.words.size()).text))
      throw Fault("0A000", "this query of connectorx is of a form that is not known here", kPlainSetting);
    found.inner_.text = whole.part(0, select).text + whole.part(opening + 1, at - 2).text;
    return found;
  }
  return std::nullopt;
}

bool Wrapping::read_outputs(const std::string& text) {
  std::smatch parts;
  if (matches(text, parts, R"(count\(\*\) from\s*)")) gives_ = Gives::Count;
  if (matches(text, parts,
              R"(min\(cxtmptab_range\.(.+)\)(?: as min)?, max\(cxtmptab_range\.\1\)(?: as max)? from\s*)")) {
    gives_ = Gives::Ends;
    column_ = parts[1];
  }
  return gives_ != Gives::Rows || matches(text, parts, R"(\* from\s*)");
}

bool Wrapping::read_bounds(const std::string& text) {
  std::smatch parts;
  const bool starts_with_number =
      matches(text, parts, R"(where (-?\d+) <= cxtmptab_part\.(.+) and cxtmptab_part\.\2 < (-?\d+)\s*)");
  if (!starts_with_number &&
      !matches(text, parts, R"(where cxtmptab_part\.(.+) >= (-?\d+) and cxtmptab_part\.\1 < (-?\d+)\s*)"))
    return text.empty();
  column_ = parts[starts_with_number ? 2 : 1];
  const auto read = [](const std::string& digits, std::int64_t& number) {
    return std::from_chars(digits.data(), digits.data() + digits.size(), number).ec == std::errc();
  };
  auto& [first, end] = bounds_.emplace();
  return read(parts[starts_with_number ? 1 : 2], first) && read(parts[3], end);
}

std::size_t Wrapping::position_in(const std::vector<Column>& columns) const {
  const std::string name =
      lowered(column_.starts_with('"') ? column_.substr(1, column_.size() - 2) : column_);
  const auto found = std::ranges::find(columns, name, [](const Column& each) { return lowered(each.name); });
  if (found == columns.end())
    throw Fault("42703", "the result has no column " + column_,
                "an aggregate is a range, whose columns end in _min and _max");
  return static_cast<std::size_t>(found - columns.begin());
}

Description Wrapping::applied_to(Description shape) const {
  if (gives_ == Gives::Rows) return shape;
  const Type type =
      gives_ == Gives::Count ? Type{TypeKind::Integer} : shape.columns[position_in(shape.columns)].type;
  shape.columns = gives_ == Gives::Count ? std::vector<Column>{{"count", type}}
                                         : std::vector<Column>{{"min", type}, {"max", type}};
  shape.column_oids.clear();
  return shape;
}

std::vector<std::size_t> Wrapping::rows_within_bounds(const Result& result) const {
  const std::size_t column = bounds_ ? position_in(result.columns) : 0;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < result.size; ++row) {
    const long double number = bounds_ ? number_in(result.at(row, column), column_) : 0;
    if (!bounds_ || (number >= static_cast<long double>(bounds_->first) &&
                     number < static_cast<long double>(bounds_->second)))
      rows.push_back(row);
  }
  return rows;
}

Result Wrapping::applied_to(const Result& result, Certainty answers) const {
  const std::vector<std::size_t> rows = rows_within_bounds(result);
  const Description shape = applied_to({.columns = result.columns, .column_oids = result.oids});
  // It leaves the ORDER BY out of what it counts, and a report has other rows then.
  if (gives_ == Gives::Count && answers == Certainty::Ranges &&
      std::ranges::any_of(split_statements(inner_.text).at(0).words, [](const Word& word) {
        return is_keyword(word, "limit") || is_keyword(word, "offset") || is_keyword(word, "fetch");
      }))
    throw Fault("0A000", "connectorx cannot count the rows of a report with a LIMIT",
                std::string("ask it for Arrow or polars, or ") + kPlainSetting);
  const std::size_t key = gives_ == Gives::Ends ? position_in(result.columns) : 0;
  const auto number_at = [&](std::size_t row) { return number_in(result.at(row, key), column_); };
  RowsBuilder made;
  for (std::size_t column = 0; column < shape.columns.size(); ++column) {
    made.start(shape.columns[column]);
    if (gives_ == Gives::Count) {
      made.add(std::int64_t{std::ssize(rows)});
    } else if (gives_ == Gives::Rows) {
      for (const std::size_t row : rows) made.add(result.at(row, column));
    } else if (rows.empty()) {
      made.add(Null());
    } else {
      const auto [least, greatest] = std::ranges::minmax(rows, {}, number_at);
      made.add(result.at(column == 0 ? least : greatest, key));
    }
  }
  return Result::of(made.finish(), shape.column_oids);
}

}  // namespace credence::server::pg
