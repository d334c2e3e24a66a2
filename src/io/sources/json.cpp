// One JSON object on each line, or one array of objects. Numbers keep the digits they are written with.

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "base/names.h"
#include "base/text_stream.h"
#include "base/unicode.h"
#include "io/sources/csv/records.h"
#include "io/sources/csv/spelling.h"
#include "io/sources/text_reader.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

using Json = nlohmann::ordered_json;

// Collects the members of a flat object. A nested value is marked, to be taken as JSON text.
class Members final : public Json::json_sax_t {
 public:
  std::vector<std::pair<std::string, TextCell>> found;
  std::vector<std::size_t> nested;
  std::size_t fault_at = 1;

  bool null() override { return add({}); }
  bool boolean(bool value) override { return add({false, false, value ? "true" : "false"}); }
  bool number_integer(number_integer_t value) override { return add({false, false, std::to_string(value)}); }
  bool number_unsigned(number_unsigned_t value) override {
    return add({false, false, std::to_string(value)});
  }
  bool number_float(number_float_t /*value*/, const string_t& digits) override {
    return add({false, false, digits});
  }
  bool string(string_t& value) override { return add({false, true, std::move(value)}); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return depth_ > 0 && open(); }
  bool end_object() override { return --depth_ >= 0; }
  bool end_array() override { return end_object(); }
  bool key(string_t& name) override {
    if (depth_ == 1) found.emplace_back(std::move(name), TextCell());
    return true;
  }
  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const Json::exception& /*error*/) override {
    fault_at = position;
    return false;
  }

 private:
  bool add(TextCell cell) {
    if (depth_ == 1) found.back().second = std::move(cell);
    return depth_ > 0;
  }

  bool open() {
    constexpr int kDeepest = 200;
    if (depth_ == 1) nested.push_back(found.size() - 1);
    return ++depth_ <= kDeepest;
  }

  int depth_ = 0;
};

// Whether the strings of one member are all dates or timestamps, as people spell them, and under which
// convention.
class DateSurvey {
 public:
  void observe(const TextCell& cell) {
    if (cell.is_null || (!fits_[0] && !fits_[1])) return;
    if (cell.is_text && types::parse_timestamp(cell.text)) return;
    const std::array readings{standard_moment(cell.text, {false}), standard_moment(cell.text, {true})};
    for (std::size_t i = 0; i < 2; ++i) fits_.at(i) = fits_.at(i) && cell.is_text && readings.at(i);
    is_spelled_ = true;
    if (readings[0] != readings[1] && two_ways_.empty()) two_ways_ = cell.text;
  }

  // Nothing if the strings need no respelling, are no dates, or can be read in two ways.
  [[nodiscard]] std::optional<Spelling> spelling(std::optional<bool> month_first) const {
    const bool other = month_first.value_or(!fits_[0]);
    if (!is_spelled_ || !fits_.at(other ? 1 : 0) || (!month_first && !doubt().empty())) return std::nullopt;
    return Spelling{other};
  }
  // A string that can be read in two ways, if no other settles which.
  [[nodiscard]] std::string doubt() const { return fits_[0] && fits_[1] ? two_ways_ : ""; }

 private:
  std::array<bool, 2> fits_{true, true};  // With the day first, and with the month.
  bool is_spelled_ = false;
  std::string two_ways_;
};

class JsonReader final : public TextReader {
 public:
  JsonReader(base::FileName file, const catalog::CsvOptions& options, const base::Budget& budget)
      : TextReader(budget),
        file_(std::move(file)),
        encoding_(options.encoding),
        month_first_(options.month_first),
        limits_(&budget) {}

  [[nodiscard]] std::string place_prefix() const override { return file_.shown + ":"; }

 protected:
  [[nodiscard]] std::string label() const override { return file_.shown; }

  void check_moments(const std::string& name) override {
    const std::string doubt = dates_[base::fold_case(name)].doubt();
    if (month_first_ || doubt.empty()) return;
    throw Error(ErrorKind::Invalid,
                fmt::format("{}: '{}' in column {} can be read in two ways", label(), doubt, name),
                "say which comes first: with (dates 'dmy') for the day, with (dates 'mdy') for the month");
  }

  // Any line may be the first to have a member.
  std::vector<SourceColumn> offered() override {
    if (offered_) return *offered_;
    std::vector<SourceColumn> all;
    start({});
    for (Members members; read_object(members);) {
      for (const auto& [name, cell] : members.found) {
        const auto [survey, is_new] = dates_.try_emplace(base::fold_case(name));
        if (is_new) all.push_back({name, std::nullopt});
        survey->second.observe(cell);
      }
    }
    return offered_.emplace(std::move(all));
  }

  void start(const std::vector<std::string>& names) override {
    stream_ = std::make_unique<base::TextStream>(file_, encoding_);
    line_ = {.file = file_.shown, .first_line = 0};
    buffer_.clear();
    taken_ = 0;
    // Doubling keeps the search linear.
    while (stream_->read(buffer_, std::max(kStep, buffer_.size())) &&
           buffer_.find_first_not_of(kBlanks) == std::string::npos)
      check_length(buffer_.size(), {file_.shown});
    is_array_ = std::string_view(buffer_)
                    .substr(std::min(buffer_.find_first_not_of(kBlanks), buffer_.size()))
                    .starts_with('[');
    expected_ = "[";
    lines_passed_ = 0;
    positions_.clear();
    spellings_.clear();
    for (const std::string& name : names) {
      positions_.emplace(base::fold_case(name), positions_.size());
      spellings_.push_back(dates_[base::fold_case(name)].spelling(month_first_));
    }
  }

  std::int64_t next(std::vector<TextCell>& cells) override {
    Members members;
    if (!read_object(members)) return 0;
    std::ranges::fill(cells, TextCell());
    for (auto& [name, cell] : members.found) {
      const auto position = positions_.find(base::fold_case(name));
      if (position == positions_.end()) continue;
      if (!cells[position->second].is_null) fail(fmt::format("this object has '{}' twice", name), 0);
      if (const std::optional<Spelling>& spelling = spellings_[position->second]; spelling && !cell.is_null)
        cell.as_moment = standard_moment(cell.text, *spelling).value_or("");
      cells[position->second] = std::move(cell);
    }
    return static_cast<std::int64_t>(line_.first_line);
  }

 private:
  static constexpr std::size_t kStep = 1U << 18U;
  static constexpr std::size_t kShown = 200;
  static constexpr const char* kBlanks = " \t\r\n";

  [[noreturn]] void fail(const std::string& message, std::size_t at) const {
    throw Error(ErrorKind::Invalid, message,
                "the file must have one whole object on each line, or be one array of objects",
                line_.locate(std::string_view(line_.text).substr(std::min(at, line_.text.size()), 1)));
  }

  void check_length(std::size_t bytes, const Block& start) const {
    limits_->check();
    check_row_length(bytes, start, "the file must have one object for each row");
  }

  // The buffer's size if the line has no end yet. `find_first_of` would call the C library for each byte.
  [[nodiscard]] std::size_t line_end() const {
    const std::string_view text = buffer_;
    std::size_t end = taken_;
    while (end < text.size() && text[end] != '\n' && text[end] != '\r') ++end;
    return end;
  }

  bool read_line() {
    std::size_t end = line_end();
    for (bool more = true; more && end + 1 >= buffer_.size(); end = line_end()) {
      buffer_.erase(0, std::exchange(taken_, 0));
      check_length(buffer_.size(), {file_.shown, buffer_.substr(0, kShown), line_.first_line + 1});
      more = stream_->read(buffer_, std::max(kStep, buffer_.size()));
    }
    if (taken_ >= buffer_.size()) return false;
    line_.text.assign(buffer_, taken_, end - taken_);
    ++line_.first_line;
    taken_ = std::min(end + (buffer_.compare(end, 2, "\r\n") == 0 ? 2 : 1), buffer_.size());
    return true;
  }

  // Nothing at the end of the file.
  std::optional<char> next_character() {
    if (taken_ == buffer_.size()) {
      limits_->check();
      buffer_.clear();
      taken_ = 0;
      if (!stream_->read(buffer_, kStep)) return std::nullopt;
    }
    lines_passed_ += buffer_[taken_] == '\n' ? 1U : 0U;
    return buffer_[taken_++];
  }

  // Finds where the array's next object ends. The parser then checks what is inside.
  bool read_element() {
    for (line_.text.clear(); line_.text != "{";) {
      const std::optional<char> c = next_character();
      line_.first_line = lines_passed_ + 1;
      if (!c && expected_.empty()) return false;
      if (!c) fail("the array is never closed", 0);
      if (std::string_view(kBlanks).find(*c) != std::string_view::npos) continue;
      line_.text = *c;
      if (expected_.find(*c) == std::string_view::npos) fail("this is not a JSON object of the array", 0);
      expected_ = std::array{"{]", "{", ",]", ""}.at(std::string_view("[,{]").find(*c));
    }
    bool is_in_text = false;
    bool is_escaped = false;
    for (std::size_t depth = 1; depth > 0;) {
      const std::optional<char> c = next_character();
      if (!c) fail("this object is never closed", 0);
      line_.text += *c;
      if (line_.text.size() % kStep == 0) check_length(line_.text.size(), line_);
      if (!is_in_text && (*c == '{' || *c == '}')) *c == '{' ? ++depth : --depth;
      is_in_text = is_in_text != (*c == '"' && !is_escaped);
      is_escaped = is_in_text && *c == '\\' && !is_escaped;
    }
    return true;
  }

  bool read_object(Members& members) {
    limits_->check();
    bool found = is_array_ && read_element();
    while (!is_array_ && !found && read_line()) found = !base::trim(line_.text).empty();
    if (!found) return false;
    check_utf8(line_);
    members = {};
    if (!Json::sax_parse(line_.text, &members)) {
      const std::string_view rest =
          std::string_view(line_.text).substr(std::min(members.fault_at - 1, line_.text.size()));
      fail(rest.starts_with("NaN") || rest.starts_with("Infinity")
               ? "JSON has no NaN or Infinity, so write null or put it in quotes"
               : "this line is not a JSON object",
           members.fault_at - 1);
    }
    const Json whole = members.nested.empty() ? Json() : Json::parse(line_.text);
    for (const std::size_t i : members.nested)
      members.found[i].second = {false, true, whole.at(members.found[i].first).dump()};
    return true;
  }

  base::FileName file_;
  std::string encoding_;
  std::optional<bool> month_first_;
  const base::Budget* limits_;
  std::map<std::string, DateSurvey> dates_;         // By the member's name, in lower case.
  std::vector<std::optional<Spelling>> spellings_;  // For each column of this pass.
  std::optional<std::vector<SourceColumn>> offered_;
  std::unique_ptr<base::TextStream> stream_;
  std::string buffer_;
  std::size_t taken_ = 0;
  Block line_;
  bool is_array_ = false;
  std::string_view expected_;  // The characters that may come next in the array.
  std::size_t lines_passed_ = 0;
  std::map<std::string, std::size_t> positions_;
};

}  // namespace

std::unique_ptr<Reader> json_reader(base::FileName file, const catalog::CsvOptions& options,
                                    const ReadContext& context) {
  return std::make_unique<JsonReader>(std::move(file), options, *context.budget);
}

}  // namespace credence::io
