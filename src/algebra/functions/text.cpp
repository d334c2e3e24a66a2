#include <algorithm>
#include <limits>

#include "algebra/functions/emulated.h"
#include "base/unicode.h"
#include "credence/error.h"

namespace credence::algebra {
namespace {

using Args = std::span<const Value>;

std::string_view first_characters(std::string_view text, std::int64_t count) {
  return text.substr(
      0, base::character_offset(text, static_cast<std::size_t>(std::max<std::int64_t>(count, 0))));
}

// Positions before the first character count against the length, and never from the end.
Value substring(Args args) {
  const std::int64_t start = integer_at(args, 1);
  const std::int64_t length = integer_at(args, 2);
  if (length < 0) throw Error(ErrorKind::Invalid, "negative substring length not allowed");
  const Int128 end =
      std::clamp<Int128>(Int128{start} + length - 1, 0, std::numeric_limits<std::int64_t>::max());
  const std::string_view head = first_characters(text_at(args, 0), static_cast<std::int64_t>(end));
  return std::string(head.substr(first_characters(head, std::max<std::int64_t>(start, 1) - 1).size()));
}

template <bool OnLeft>
Value pad(Args args) {
  constexpr std::int64_t kLongest = 1 << 20;
  const std::int64_t length = integer_at(args, 1);
  if (length > kLongest) throw Error(ErrorKind::Invalid, "requested length too large");
  const std::string kept(first_characters(text_at(args, 0), length));
  const std::string& fill = text_at(args, 2);
  const auto each = static_cast<std::int64_t>(base::count_characters(fill));
  std::string padding;
  for (auto missing = length - static_cast<std::int64_t>(base::count_characters(kept));
       missing > 0 && each > 0; missing -= each) {
    padding += first_characters(fill, missing);
  }
  return OnLeft ? padding + kept : kept + padding;
}

std::vector<std::string_view> characters(std::string_view text) {
  std::vector<std::string_view> all;
  for (; !text.empty(); text.remove_prefix(all.back().size())) all.push_back(first_characters(text, 1));
  return all;
}

Value reverse(Args args) {
  const std::vector<std::string_view> all = characters(text_at(args, 0));
  std::string reversed;
  std::ranges::for_each(all.rbegin(), all.rend(), [&](std::string_view character) { reversed += character; });
  return reversed;
}

Value initcap(Args args) {
  std::string text;
  bool in_word = false;
  for (const std::string_view character : characters(text_at(args, 0))) {
    text += in_word ? base::fold_case(character) : base::upper_case(character);
    const char32_t code = base::first_character(character).code;
    in_word = base::is_letter(code) || (code >= '0' && code <= '9');
  }
  return text;
}

}  // namespace

std::vector<Emulated> emulated_text_functions() {
  using enum TypeKind;
  return {{"substring", {Text, Integer, Integer}, Text, substring},
          {"lpad", {Text, Integer, Text}, Text, pad<true>},
          {"rpad", {Text, Integer, Text}, Text, pad<false>},
          {"reverse", {Text}, Text, reverse},
          {"initcap", {Text}, Text, initcap}};
}

const std::vector<Emulated>& emulated_functions() {
  static const std::vector<Emulated> all = [] {
    std::vector<Emulated> joined;
    for (const auto& part :
         {emulated_number_functions(), emulated_text_functions(), emulated_date_functions(),
          emulated_json_functions(), emulated_regex_functions(), emulated_likeness_functions()}) {
      joined.insert(joined.end(), part.begin(), part.end());
    }
    return joined;
  }();
  return all;
}

}  // namespace credence::algebra
