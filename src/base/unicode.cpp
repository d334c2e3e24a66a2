#include "base/unicode.h"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "credence/value.h"

namespace credence::base {
namespace {

utf8proc_int32_t code_point(char32_t code) { return static_cast<utf8proc_int32_t>(code); }

// One character for one, as PostgreSQL does it: utf8proc alone would give the rare capital form of ß.
utf8proc_int32_t to_upper(utf8proc_int32_t code) {
  return code == code_point(U'ß') ? code : utf8proc_toupper(code);
}

std::string change_case(std::string_view text, utf8proc_int32_t (*change)(utf8proc_int32_t)) {
  std::string changed;
  while (!text.empty()) {
    const auto [code, bytes, valid] = first_character(text);
    std::array<utf8proc_uint8_t, 4> encoded{};
    if (valid) {
      changed.append(encoded.begin(),
                     encoded.begin() + utf8proc_encode_char(change(code_point(code)), encoded.data()));
    } else {
      changed += text.front();
    }
    text.remove_prefix(bytes);
  }
  return changed;
}

// Control characters, and the marks that reorder the text around them.
bool steers_terminal(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x202A && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1, true};
  utf8proc_int32_t code = 0;
  const utf8proc_ssize_t bytes =
      utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &code);
  if (bytes < 0) return {lead, 1, false};
  return {static_cast<char32_t>(code), static_cast<std::size_t>(bytes), true};
}

std::size_t find_invalid_utf8(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    std::uint64_t eight = 0;
    if (text.size() - at >= sizeof eight) {
      std::memcpy(&eight, &text[at], sizeof eight);
      if ((eight & 0x8080808080808080U) == 0) {
        at += sizeof eight;
        continue;
      }
    }
    const Character character = first_character(text.substr(at));
    if (!character.valid) return at;
    at += character.bytes;
  }
  return std::string_view::npos;
}

std::size_t count_characters(std::string_view text) {
  std::size_t count = 0;
  for (; !text.empty(); ++count) text.remove_prefix(first_character(text).bytes);
  return count;
}

std::size_t character_offset(std::string_view text, std::size_t index) {
  std::size_t at = 0;
  for (; index > 0 && at < text.size(); --index) at += first_character(text.substr(at)).bytes;
  return at;
}

std::string encoded(char32_t code) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  return {bytes.begin(),
          bytes.begin() + utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data())};
}

bool is_letter(char32_t code) {
  if (code < 0x80) return (code | 0x20U) >= 'a' && (code | 0x20U) <= 'z';
  // Many scripts write vowels as marks, and have digits of their own. Both belong to a word, as do circled
  // and squared letters, which Unicode files under symbols.
  const utf8proc_category_t category = utf8proc_category(code_point(code));
  const bool is_enclosed = (code >= 0x24B6 && code <= 0x24E9) || (code >= 0x1F130 && code <= 0x1F189);
  return is_enclosed || (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NL);
}

std::string fold_case(std::string_view text) {
  if (std::ranges::any_of(text, [](char c) { return static_cast<unsigned char>(c) >= 0x80; }))
    return change_case(text, utf8proc_tolower);
  std::string folded(text);
  for (char& c : folded) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return folded;
}

std::string upper_case(std::string_view text) { return change_case(text, to_upper); }

std::string_view trim(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    if (text.starts_with(' ') || text.starts_with('\t')) text.remove_prefix(1);
    if (text.ends_with(' ') || text.ends_with('\t')) text.remove_suffix(1);
    if (text.starts_with(kNoBreakSpace)) text.remove_prefix(2);
    if (text.ends_with(kNoBreakSpace)) text.remove_suffix(2);
  }
  return text;
}

}  // namespace credence::base

namespace credence {

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const auto [code, bytes, valid] = base::first_character(text);
    const auto number = static_cast<std::uint32_t>(code);
    if (valid && !base::steers_terminal(code)) {
      shown += text.substr(0, bytes);
    } else if (const std::size_t named = std::string_view("\t\n\r").find(text[0]);
               named != std::string::npos) {
      shown += {'\\', std::string_view("tnr")[named]};
    } else {
      shown += bytes == 1 ? fmt::format("\\x{:02x}", number) : fmt::format("\\u{:04x}", number);
    }
    text.remove_prefix(bytes);
  }
  return shown;
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    const auto [code, bytes, valid] = base::first_character(text);
    width += valid ? static_cast<std::size_t>(utf8proc_charwidth(base::code_point(code))) : 1;
    text.remove_prefix(bytes);
  }
  return width;
}

}  // namespace credence
