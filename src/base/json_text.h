// Takes JSON text apart without converting it, so that numbers keep their digits and values their spelling.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace credence::base {

// The offset of the first byte that keeps the text from being one JSON value, if there is one. A value that
// is nested too deep to be walked counts as faulty. All other functions need text without a fault.
std::optional<std::size_t> find_json_fault(std::string_view text);

// A member of an object, or an element of an array.
struct JsonPart {
  std::string_view name;  // With its quotes. Empty for an element.
  std::string_view value;
};

// Empty for a value that is neither an object nor an array.
std::vector<JsonPart> json_parts(std::string_view value);
// The last member of that name, if the value is an object and has one.
std::optional<std::string_view> json_member(std::string_view value, std::string_view name);

// Without the blanks around it.
std::string_view bare_json(std::string_view text);
// The text of a JSON string, and the reverse.
std::string json_unquoted(std::string_view string);
std::string json_quoted(std::string_view text);

// Without blanks, and with one spelling for each string and for each number that a double holds.
std::string compact_json(std::string_view value);

}  // namespace credence::base
