#include "base/json_text.h"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace credence::base {
namespace {

constexpr std::string_view kJsonBlanks = " \t\r\n";

class JsonChecker final : public nlohmann::json::json_sax_t {
 public:
  [[nodiscard]] std::size_t fault() const { return fault_; }

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*digits*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return false; }
  bool key(string_t& /*name*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return ++depth_ <= kDeepest; }
  bool start_array(std::size_t /*size*/) override { return ++depth_ <= kDeepest; }
  bool end_object() override { return --depth_ >= 0; }
  bool end_array() override { return --depth_ >= 0; }
  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    fault_ = position - 1;
    return false;
  }

 private:
  static constexpr int kDeepest = 200;

  int depth_ = 0;
  std::size_t fault_ = 0;
};

// Takes the first value off the text, and the blanks and punctuation before it.
std::string_view take_json_value(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n,:"), text.size()));
  std::size_t end = 0;
  for (int depth = 0; end < text.size(); ++end) {
    const char c = text[end];
    if (c == '"') {
      for (++end; text[end] != '"';) end += text[end] == '\\' ? 2U : 1U;
    } else if (c == '{' || c == '[') {
      ++depth;
    } else if (c == '}' || c == ']') {
      --depth;
    } else if (depth == 0 && (c == ',' || c == ':' || c <= ' ')) {
      break;
    }
  }
  const std::string_view value = text.substr(0, end);
  text.remove_prefix(end);
  return value;
}

}  // namespace

std::optional<std::size_t> find_json_fault(std::string_view text) {
  // The parser would pass over a byte-order mark, and stop at a zero byte.
  if (text.starts_with('\xEF')) return 0;
  JsonChecker checker;
  if (!nlohmann::json::sax_parse(text, &checker)) return std::min(checker.fault(), text.size());
  const std::size_t zero = text.find('\0');
  return zero == std::string_view::npos ? std::nullopt : std::optional(zero);
}

std::string_view bare_json(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kJsonBlanks), text.size()));
  return text.substr(0, text.find_last_not_of(kJsonBlanks) + 1);
}

std::vector<JsonPart> json_parts(std::string_view value) {
  value = bare_json(value);
  std::vector<JsonPart> parts;
  const bool is_object = value.starts_with('{');
  if (!is_object && !value.starts_with('[')) return parts;
  for (value = bare_json(value.substr(1, value.size() - 2)); !value.empty();) {
    const std::string_view name = is_object ? take_json_value(value) : "";
    parts.push_back({name, take_json_value(value)});
  }
  return parts;
}

std::optional<std::string_view> json_member(std::string_view value, std::string_view name) {
  std::optional<std::string_view> found;
  for (const JsonPart& part : json_parts(value)) {
    if (!part.name.empty() && json_unquoted(part.name) == name) found = part.value;
  }
  return found;
}

std::string json_unquoted(std::string_view string) {
  return string.find('\\') == std::string_view::npos ? std::string(string.substr(1, string.size() - 2))
                                                     : nlohmann::json::parse(string).get<std::string>();
}

std::string json_quoted(std::string_view text) { return nlohmann::json(text).dump(); }

std::string compact_json(std::string_view value) {
  constexpr std::size_t kSafeDigits = 15;
  value = bare_json(value);
  if (value.starts_with('"'))
    return value.find('\\') == std::string_view::npos ? std::string(value)
                                                      : json_quoted(json_unquoted(value));
  if (!value.starts_with('{') && !value.starts_with('['))
    return value.size() > kSafeDigits ? std::string(value) : nlohmann::json::parse(value).dump();
  std::string text{value.front()};
  for (const JsonPart& part : json_parts(value)) {
    if (text.size() > 1) text += ',';
    if (!part.name.empty()) text += compact_json(part.name) + ':';
    text += compact_json(part.value);
  }
  return text + value.back();
}

}  // namespace credence::base
