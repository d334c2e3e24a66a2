#include "model/unicode.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <cstdint>
#include <cstring>
#include <cwchar>
#include <cwctype>

#include "credence/value.h"

namespace credence::model {
namespace {

// Null where the C library lacks the locale; only ASCII then has letter case.
locale_t utf8_locale() {
  static locale_t const locale =
      newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);  // NOLINT(misc-misplaced-const)
  return locale;
}

void append_utf8(char32_t code, std::string& out) {
  constexpr std::array<char32_t, 4> kLeads{0x00, 0xC0, 0xE0, 0xF0};
  constexpr std::array<char32_t, 3> kLimits{0x7F, 0x7FF, 0xFFFF};
  auto trailing = static_cast<unsigned>(std::ranges::lower_bound(kLimits, code) - kLimits.begin());
  out += static_cast<char>(kLeads.at(trailing) | (code >> (6 * trailing)));
  while (trailing-- > 0) out += static_cast<char>(0x80U | ((code >> (6 * trailing)) & 0x3FU));
}

std::string change_case(std::string_view text, bool upper) {
  std::string changed;
  while (!text.empty()) {
    const auto [code, bytes, valid] = first_character(text);
    if (code < 0x80 && is_letter(code)) {
      changed += static_cast<char>(upper ? code & ~0x20U : code | 0x20U);
    } else if (valid && code >= 0x80 && utf8_locale() != nullptr) {
      append_utf8(upper ? towupper_l(code, utf8_locale()) : towlower_l(code, utf8_locale()), changed);
    } else {
      changed += text.substr(0, bytes);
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
  const Character bad{lead, 1, false};
  if (lead < 0xC2 || lead > 0xF4) return bad;
  const std::size_t bytes = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (text.size() < bytes) return bad;
  char32_t code = lead & (0x7FU >> bytes);
  for (std::size_t i = 1; i < bytes; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    if ((next & 0xC0U) != 0x80) return bad;
    code = (code << 6U) | (next & 0x3FU);
  }
  const bool overlong = (bytes == 3 && code < 0x800) || (bytes == 4 && code < 0x10000);
  if (overlong || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return bad;
  return {code, bytes, true};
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

bool is_letter(char32_t code) {
  if (code < 0x80) return (code | 0x20U) >= 'a' && (code | 0x20U) <= 'z';
  return utf8_locale() == nullptr || iswalpha_l(code, utf8_locale()) != 0;
}

std::string fold_case(std::string_view text) { return change_case(text, false); }

std::string upper_case(std::string_view text) { return change_case(text, true); }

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

}  // namespace credence::model

namespace credence {

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const auto [code, bytes, valid] = model::first_character(text);
    const auto number = static_cast<std::uint32_t>(code);
    if (valid && !model::steers_terminal(code)) {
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
  locale_t previous = uselocale(model::utf8_locale());
  std::size_t width = 0;
  while (!text.empty()) {
    const model::Character character = model::first_character(text);
    const int cells = wcwidth(static_cast<wchar_t>(character.code));
    width += cells < 0 ? 1 : static_cast<std::size_t>(cells);
    text.remove_prefix(character.bytes);
  }
  uselocale(previous);
  return width;
}

}  // namespace credence
