#include "io/sources/json/objects.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <map>
#include <utility>

#include "base/json_text.h"
#include "base/unicode.h"

namespace credence::io {
namespace {

constexpr std::size_t kJsonStep = 1U << 18U;

bool is_json_blank(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }

}  // namespace

std::string likely_rows(const base::FileName& file, const std::string& encoding) {
  using Event = nlohmann::json::parse_event_t;
  constexpr int kDeepest = 8;
  std::string start;
  base::TextStream(file, encoding).read(start, 4 * kJsonStep);
  std::vector<std::string> paths{""};  // Of each open value. What lies inside an array has none.
  std::vector<bool> is_array;
  std::map<std::string, std::size_t> sizes;
  const auto count = [&](int level, Event event, const nlohmann::json& parsed) {
    const auto depth = static_cast<std::size_t>(level);
    if (level > kDeepest || event == Event::value || event == Event::object_end || event == Event::array_end)
      return false;
    is_array.resize(depth);
    paths.resize(depth + 1);
    const auto arrays = std::ranges::count(is_array, true);
    if (event == Event::key) {
      paths[depth] = paths[depth - 1] + (depth > 1 ? "." : "") + parsed.get<std::string>();
      return true;
    }
    if (event == Event::object_start && depth > 1 && arrays == 1 && is_array.back())
      ++sizes[paths[depth - 1]];
    is_array.push_back(event == Event::array_start);
    return true;
  };
  // The start of a long file ends in a fault, and what was counted until then will do.
  std::ignore = nlohmann::json::parse(start, count, false);
  const auto longest = std::ranges::max_element(sizes, {}, [](const auto& each) { return each.second; });
  return longest == sizes.end() ? "" : longest->first;
}

JsonObjects::JsonObjects(const base::FileName& file, const catalog::CsvOptions& options,
                         const base::Budget& budget)
    : file_(file),
      encoding_(options.encoding),
      path_(options.rows),
      skips_bad_rows_(options.skips_bad_rows),
      budget_(&budget),
      stream_(file, options.encoding),
      value_{.file = file.shown, .first_line = 0} {
  // Doubling keeps the search linear.
  while (stream_.read(buffer_, std::max(kJsonStep, buffer_.size())) && base::bare_json(buffer_).empty())
    check_length(buffer_.size(), {file_.shown});
  is_array_ = base::bare_json(buffer_).starts_with('[');
}

std::string JsonObjects::hint() const {
  const std::string likely = count_ > 0 ? "" : likely_rows(file_, encoding_);
  if (!likely.empty() && likely != path_)
    return fmt::format("if the rows are those of {0}, write with (rows '{0}')", likely);
  return path_.empty() ? "the file must have one whole object on each line, or be one array of objects"
                       : "rows must name an array of objects, with dots between the names on the way to it";
}

void JsonObjects::fail(const std::string& message, std::size_t at) const {
  throw Error(ErrorKind::Invalid, message, hint(),
              value_.locate(std::string_view(value_.text).substr(std::min(at, value_.text.size()), 1)));
}

void JsonObjects::check_length(std::size_t bytes, const Block& start) const {
  budget_->check();
  try {
    check_row_length(bytes, start, "");
  } catch (const Error& error) {
    throw Error(error.kind(), error.message(), hint(), error.location());
  }
}

void JsonObjects::check_value(bool is_row) const {
  check_utf8(value_);
  std::optional<std::size_t> fault = base::find_json_fault(value_.text);
  if (is_row && !base::bare_json(value_.text).starts_with('{')) fault = 0;
  if (!fault) return;
  const std::string_view rest = std::string_view(value_.text).substr(*fault);
  if (rest.starts_with("NaN") || rest.starts_with("Infinity"))
    fail("JSON has no NaN or Infinity, so write null or put it in quotes", *fault);
  if (has_one_on_each_line()) fail("this line is not a JSON object", *fault);
  fail(is_row ? "this is not a JSON object of the array" : "this is not JSON", *fault);
}

// The buffer's size if the line has no end yet. `find_first_of` would call the C library for each byte.
std::size_t JsonObjects::line_end() const {
  const std::string_view text = buffer_;
  std::size_t end = taken_;
  while (end < text.size() && text[end] != '\n' && text[end] != '\r') ++end;
  return end;
}

bool JsonObjects::read_line() {
  constexpr std::size_t kShown = 200;
  std::size_t end = line_end();
  for (bool more = true; more && end + 1 >= buffer_.size(); end = line_end()) {
    buffer_.erase(0, std::exchange(taken_, 0));
    check_length(buffer_.size(), {file_.shown, buffer_.substr(0, kShown), value_.first_line + 1});
    more = stream_.read(buffer_, std::max(kJsonStep, buffer_.size()));
  }
  if (taken_ >= buffer_.size()) return false;
  value_.text.assign(buffer_, taken_, end - taken_);
  ++value_.first_line;
  taken_ = std::min(end + (buffer_.compare(end, 2, "\r\n") == 0 ? 2 : 1), buffer_.size());
  return true;
}

// Nothing at the end of the file.
std::optional<char> JsonObjects::peek() {
  while (taken_ == buffer_.size()) {
    budget_->check();
    buffer_.clear();
    taken_ = 0;
    if (!stream_.read(buffer_, kJsonStep)) return std::nullopt;
  }
  return buffer_[taken_];
}

// Passes over blanks. A fault is then shown at the character that follows them.
std::optional<char> JsonObjects::peek_token() {
  std::optional<char> c = peek();
  for (; c && is_json_blank(*c); c = peek()) lines_passed_ += buffer_[taken_++] == '\n' ? 1U : 0U;
  value_.first_line = lines_passed_ + 1;
  value_.text.assign(c ? 1 : 0, c.value_or(' '));
  return c;
}

void JsonObjects::expect(char mark, const std::string& fault) {
  const std::optional<char> c = peek_token();
  if (!c) fail(is_in_rows_ ? "the array is never closed" : "the object is never closed");
  if (*c != mark) fail(fault);
  ++taken_;
}

// Finds only where the next value ends. `check_value` then looks inside.
void JsonObjects::take_value() {
  if (!peek_token()) fail(is_in_rows_ ? "the array is never closed" : "the object is never closed");
  value_.text.clear();
  bool is_in_text = false;
  bool is_escaped = false;
  for (std::size_t depth = 0; const std::optional<char> next = peek();) {
    const char c = *next;
    const bool closes = !is_in_text && (c == '}' || c == ']');
    if (depth == 0 && !is_in_text && !value_.text.empty() &&
        (closes || c == ',' || c == ':' || is_json_blank(c)))
      return;
    value_.text += c;
    ++taken_;
    lines_passed_ += c == '\n' ? 1U : 0U;
    if (value_.text.size() % kJsonStep == 0) check_length(value_.text.size(), value_);
    if (closes && (depth == 0 || --depth == 0)) return;
    if (!is_in_text && (c == '{' || c == '[')) ++depth;
    is_in_text = is_in_text != (c == '"' && !is_escaped);
    is_escaped = is_in_text && c == '\\' && !is_escaped;
  }
  fail("this object is never closed");
}

// Takes a member's name, and then its value unless that is on the way to the rows.
void JsonObjects::enter_member() {
  take_value();
  check_value(false);
  if (!value_.text.starts_with('"')) fail("this is not the name of a member");
  const std::string name = base::json_unquoted(value_.text);
  expect(':', "a colon must follow the name of a member");
  const std::string_view rest = std::string_view(path_).substr(entered_.back());
  const std::optional<char> start = peek_token();
  if (rest == name && start != 'n') {
    expect('[', fmt::format("the member {} is not an array", path_));
    is_in_rows_ = has_met_rows_ = true;
    follows_part_ = false;
  } else if (rest.starts_with(name + ".") && start == '{') {
    ++taken_;
    entered_.push_back(entered_.back() + name.size() + 1);
    follows_part_ = false;
  } else {
    take_value();
    check_value(false);
    has_met_rows_ = has_met_rows_ || rest == name;
    follows_part_ = true;
  }
}

// Moves behind the bracket that opens the next array of rows. Returns false at the end of the file.
bool JsonObjects::enter_array() {
  while (!is_in_rows_) {
    const std::optional<char> c = peek_token();
    if (entered_.empty()) {
      if (!c) return false;
      if (path_.empty() && has_met_rows_) fail("this is not a JSON object of the array");
      expect(path_.empty() ? '[' : '{', "the option rows needs an object here");
      is_in_rows_ = has_met_rows_ = path_.empty();
      follows_part_ = false;
      if (!path_.empty()) entered_ = {0};
    } else if (c == '}') {
      ++taken_;
      entered_.pop_back();
      follows_part_ = true;
      if (entered_.empty() && !has_met_rows_)
        fail(fmt::format("the object that ends here has no member '{}'", path_));
    } else {
      if (follows_part_) expect(',', "a comma must stand between two members");
      enter_member();
    }
  }
  return true;
}

bool JsonObjects::read_element() {
  while (enter_array()) {
    if (peek_token() != ']') {
      if (std::exchange(follows_part_, true)) expect(',', "this is not a JSON object of the array");
      take_value();
      return true;
    }
    ++taken_;
    is_in_rows_ = false;
    follows_part_ = true;
  }
  return false;
}

bool JsonObjects::next() {
  while (has_one_on_each_line() ? read_line() : read_element()) {
    budget_->check();
    if (base::trim(value_.text).empty()) continue;
    try {
      check_value(true);
    } catch (const Error& error) {
      // A first row that fails tells of the whole file's form.
      if (!skips_bad_rows_ || count_ == 0 || error.kind() != ErrorKind::Invalid) throw;
      ++count_;
      ++skipped_;
      continue;
    }
    ++count_;
    return true;
  }
  return false;
}

}  // namespace credence::io
