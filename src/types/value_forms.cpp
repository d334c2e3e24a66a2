#include <fmt/format.h>

#include <cmath>

#include "base/unicode.h"
#include "credence/value.h"

namespace credence {

namespace {

// Controls beyond those that JSON demands are escaped too, so that the text is safe on a terminal.
std::string json_string(std::string_view text) {
  std::string out = "\"";
  while (!text.empty()) {
    const auto [code, bytes, valid] = base::first_character(text);
    if (!valid) {
      out += "\\ufffd";
    } else if (const std::size_t named = std::u32string_view(U"\"\\\n\r\t").find(code);
               named != std::string_view::npos) {
      out += {'\\', std::string_view("\"\\nrt")[named]};
    } else if (code < 0x20 || (code >= 0x7F && code < 0xA0)) {
      out += fmt::format("\\u{:04x}", static_cast<unsigned>(code));
    } else {
      out += text.substr(0, bytes);
    }
    text.remove_prefix(bytes);
  }
  return out + '"';
}

}  // namespace

std::string to_constant(const Value& value) {
  if (std::holds_alternative<Null>(value)) return "null";
  if (std::holds_alternative<Date>(value)) return fmt::format("date '{}'", to_string(value));
  if (std::holds_alternative<Timestamp>(value)) return fmt::format("timestamp '{}'", to_string(value));
  const auto* text = std::get_if<std::string>(&value);
  if (text == nullptr) return to_string(value);
  std::string quoted = "'";
  for (const char c : *text) quoted.append(c == '\'' ? 2 : 1, c);
  return quoted + "'";
}

std::string to_json(const Value& value) {
  if (std::holds_alternative<Null>(value)) return "null";
  if (const auto* text = std::get_if<std::string>(&value)) return json_string(*text);
  const auto* number = std::get_if<double>(&value);
  const bool as_text = std::holds_alternative<Date>(value) || std::holds_alternative<Timestamp>(value) ||
                       (number != nullptr && !std::isfinite(*number));
  return as_text ? json_string(to_string(value)) : to_string(value);
}

}  // namespace credence
