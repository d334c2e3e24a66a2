// JSON as PostgreSQL takes it apart. Every function but the two that parse gets text that has been checked.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "algebra/functions/emulated.h"
#include "base/json_text.h"
#include "base/unicode.h"
#include "credence/error.h"
#include "types/value_text.h"

namespace credence::algebra {
namespace {

using Args = std::span<const Value>;

std::string_view checked_json(std::string_view text) {
  if (!base::find_json_fault(text)) return text;
  throw Error(ErrorKind::Invalid,
              fmt::format("'{}' is not JSON", text.substr(0, base::character_offset(text, 60))));
}

// As `numeric` prints it: without an exponent, and with the digits after the point that it was written with.
std::string as_numeric(std::string_view number) {
  constexpr std::int64_t kMostPlaces = 1000;
  const bool is_negative = number.starts_with('-');
  number.remove_prefix(is_negative ? 1 : 0);
  const std::size_t mark = std::min(number.find_first_of("eE"), number.size());
  const std::int64_t exponent =
      mark == number.size() ? 0 : types::parse_integer(number.substr(mark + 1)).value_or(kMostPlaces + 1);
  if (exponent > kMostPlaces || exponent < -kMostPlaces) throw types::overflow();
  std::string digits(number.substr(0, mark));
  const std::size_t point = std::min(digits.find('.'), digits.size());
  digits.erase(point, 1);
  const std::int64_t whole = static_cast<std::int64_t>(point) + exponent;
  if (whole < 1) digits.insert(0, static_cast<std::size_t>(1 - whole), '0');
  const auto split = static_cast<std::size_t>(std::max<std::int64_t>(whole, 1));
  split < digits.size() ? static_cast<void>(digits.insert(split, ".")) : digits.resize(split, '0');
  const bool is_zero = digits.find_first_not_of("0.") == std::string::npos;
  digits.erase(0, std::min(digits.find_first_not_of('0'), split - 1));
  return (is_negative && !is_zero ? "-" : "") + digits;
}

std::string jsonb_string(std::string_view quoted) {
  std::string text = base::json_unquoted(quoted);
  if (text.find('\0') != std::string::npos)
    throw Error(ErrorKind::Invalid, R"(\u0000 cannot be converted to text)");
  return text;
}

// Shorter names come first, and of two equal ones the last counts.
void append_jsonb(std::string_view value, std::string& out) {
  if (value.starts_with('"')) {
    out += value.find('\\') == std::string_view::npos ? std::string(value)
                                                      : base::json_quoted(jsonb_string(value));
    return;
  }
  if (!value.starts_with('{') && !value.starts_with('[')) {
    out += value.front() > '9' ? std::string(value) : as_numeric(value);
    return;
  }
  std::map<std::pair<std::size_t, std::string>, base::JsonPart> ordered;
  for (const base::JsonPart& part : base::json_parts(value)) {
    std::string name = part.name.empty() ? "" : jsonb_string(part.name);
    const std::size_t rank = part.name.empty() ? ordered.size() : name.size();
    ordered[{rank, std::move(name)}] = part;
  }
  out += value.front();
  for (const char* separator = ""; const auto& [rank, part] : ordered) {
    out += std::exchange(separator, ", ");
    if (!part.name.empty()) {
      append_jsonb(part.name, out);
      out += ": ";
    }
    append_jsonb(part.value, out);
  }
  out += value.back();
}

std::string_view json_at(Args args) { return base::bare_json(text_at(args, 0)); }

Value as_value(std::optional<std::string_view> part) { return part ? Value(std::string(*part)) : Value(); }

// A negative number counts from the end.
std::optional<base::JsonPart> part_at(std::string_view value, char bracket, std::int64_t number) {
  const std::vector<base::JsonPart> parts =
      value.starts_with(bracket) ? base::json_parts(value) : std::vector<base::JsonPart>();
  if (number < -std::ssize(parts) || number >= std::ssize(parts)) return std::nullopt;
  return parts[static_cast<std::size_t>(number < 0 ? number + std::ssize(parts) : number)];
}

template <char Bracket>
Value value_at(Args args) {
  const std::optional<base::JsonPart> part = part_at(json_at(args), Bracket, integer_at(args, 1));
  return part ? as_value(part->value) : Value();
}

// PostgreSQL holds a scalar of `jsonb` as an array of one element, and it shows.
Value jsonb_element(Args args) {
  const bool is_scalar = !json_at(args).starts_with('[') && !json_at(args).starts_with('{');
  return is_scalar && (integer_at(args, 1) == 0 || integer_at(args, 1) == -1) ? args[0] : value_at<'['>(args);
}

Value json_key_at(Args args) {
  const std::optional<base::JsonPart> part = part_at(json_at(args), '{', integer_at(args, 1));
  return part ? Value(jsonb_string(part->name)) : Value();
}

Value json_member(Args args) { return as_value(base::json_member(json_at(args), text_at(args, 1))); }

Value json_step(Args args) {
  if (!json_at(args).starts_with('[')) return json_member(args);
  const std::string_view step = text_at(args, 1);
  const std::optional<std::int64_t> number =
      types::parse_integer(step.substr(std::min(step.find_first_not_of(' '), step.size())));
  return number ? value_at<'['>(std::array{args[0], Value(*number)}) : Value();
}

Value json_text(Args args) {
  const std::string_view value = json_at(args);
  if (value == "null") return {};
  return value.starts_with('"') ? jsonb_string(value) : std::string(value);
}

Value json_kind(Args args) {
  static const std::map<char, std::string> kinds{{'{', "object"},  {'[', "array"},   {'"', "string"},
                                                 {'t', "boolean"}, {'f', "boolean"}, {'n', "null"}};
  const auto found = kinds.find(json_at(args).front());
  return found == kinds.end() ? "number" : found->second;
}

template <char Bracket>
Value count_parts(Args args) {
  if (json_at(args).starts_with(Bracket)) return std::int64_t{std::ssize(base::json_parts(json_at(args)))};
  throw Error(ErrorKind::Invalid, fmt::format("a JSON {} has no {}", to_string(json_kind(args)),
                                              Bracket == '[' ? "elements" : "members"));
}

}  // namespace

std::string as_jsonb(std::string_view text) {
  std::string out;
  append_jsonb(base::bare_json(checked_json(text)), out);
  return out;
}

std::vector<Emulated> emulated_json_functions() {
  using enum TypeKind;
  return {{"parse_json", {Text}, Text, [](Args args) { return as_value(checked_json(text_at(args, 0))); }},
          {"parse_jsonb", {Text}, Text, [](Args args) { return Value(as_jsonb(text_at(args, 0))); }},
          {"json_member", {Text, Text}, Text, json_member},
          {"json_element", {Text, Integer}, Text, value_at<'['>},
          {"jsonb_element", {Text, Integer}, Text, jsonb_element},
          {"json_step", {Text, Text}, Text, json_step},
          {"json_key_at", {Text, Integer}, Text, json_key_at},
          {"json_value_at", {Text, Integer}, Text, value_at<'{'>},
          {"json_text", {Text}, Text, json_text},
          {"json_kind", {Text}, Text, json_kind},
          {"json_count_elements", {Text}, Integer, count_parts<'['>},
          {"json_count_members", {Text}, Integer, count_parts<'{'>}};
}

}  // namespace credence::algebra
