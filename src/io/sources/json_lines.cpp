// One JSON object on each line. Numbers keep the digits they are written with.

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "base/names.h"
#include "base/text_stream.h"
#include "base/unicode.h"
#include "io/sources/csv/records.h"
#include "io/sources/text_reader.h"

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

class JsonLinesReader final : public TextReader {
 public:
  JsonLinesReader(std::string path, std::string encoding, const base::Budget& budget)
      : TextReader(budget), path_(std::move(path)), encoding_(std::move(encoding)), limits_(&budget) {}

  [[nodiscard]] std::string place_prefix() const override { return path_ + ":"; }

 protected:
  [[nodiscard]] std::string label() const override { return path_; }

  // Any line may be the first to have a member.
  std::vector<SourceColumn> offered() override {
    if (offered_) return *offered_;
    std::vector<SourceColumn> all;
    std::set<std::string> seen;
    start({});
    for (Members members; read_object(members);) {
      for (const auto& [name, cell] : members.found) {
        if (seen.insert(base::fold_case(name)).second) all.push_back({name, std::nullopt});
      }
    }
    return offered_.emplace(std::move(all));
  }

  void start(const std::vector<std::string>& names) override {
    stream_ = std::make_unique<base::TextStream>(path_, encoding_);
    line_ = {.file = path_, .first_line = 0};
    buffer_.clear();
    taken_ = 0;
    positions_.clear();
    for (const std::string& name : names) positions_.emplace(base::fold_case(name), positions_.size());
  }

  std::int64_t next(std::vector<TextCell>& cells) override {
    Members members;
    if (!read_object(members)) return 0;
    std::ranges::fill(cells, TextCell());
    for (auto& [name, cell] : members.found) {
      const auto position = positions_.find(base::fold_case(name));
      if (position == positions_.end()) continue;
      if (!cells[position->second].is_null) fail(fmt::format("this object has '{}' twice", name), 0);
      cells[position->second] = std::move(cell);
    }
    return static_cast<std::int64_t>(line_.first_line);
  }

 private:
  [[noreturn]] void fail(const std::string& message, std::size_t at) const {
    throw Error(ErrorKind::Invalid, message, "JSON Lines has one whole object on each line",
                line_.locate(std::string_view(line_.text).substr(std::min(at, line_.text.size()), 1)));
  }

  bool read_line() {
    constexpr std::size_t kStep = 1U << 18U;
    std::size_t end = buffer_.find_first_of("\r\n", taken_);
    for (bool more = true; more && (end == std::string::npos || end + 1 == buffer_.size());
         end = buffer_.find_first_of("\r\n")) {
      buffer_.erase(0, std::exchange(taken_, 0));
      more = stream_->read(buffer_, std::max(kStep, buffer_.size()));
    }
    if (taken_ >= buffer_.size()) return false;
    end = std::min(end, buffer_.size());
    line_.text.assign(buffer_, taken_, end - taken_);
    ++line_.first_line;
    taken_ = std::min(end + (buffer_.compare(end, 2, "\r\n") == 0 ? 2 : 1), buffer_.size());
    return true;
  }

  bool read_object(Members& members) {
    limits_->check();
    bool found = false;
    while (!found && read_line()) found = !base::trim(line_.text).empty();
    if (!found) return false;
    check_utf8(line_);
    members = {};
    if (!Json::sax_parse(line_.text, &members)) fail("this line is not a JSON object", members.fault_at - 1);
    const Json whole = members.nested.empty() ? Json() : Json::parse(line_.text);
    for (const std::size_t i : members.nested)
      members.found[i].second = {false, true, whole.at(members.found[i].first).dump()};
    return true;
  }

  std::string path_;
  std::string encoding_;
  const base::Budget* limits_;
  std::optional<std::vector<SourceColumn>> offered_;
  std::unique_ptr<base::TextStream> stream_;
  std::string buffer_;
  std::size_t taken_ = 0;
  Block line_;
  std::map<std::string, std::size_t> positions_;
};

}  // namespace

std::unique_ptr<Reader> json_lines_reader(std::string path, const catalog::CsvOptions& options,
                                          const ReadContext& context) {
  return std::make_unique<JsonLinesReader>(std::move(path), options.encoding, *context.budget);
}

}  // namespace credence::io
