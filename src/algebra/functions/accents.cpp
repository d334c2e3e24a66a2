// Takes the accents off Latin and Greek letters, and spells ligatures and typographic marks in ASCII, as
// PostgreSQL's extension unaccent does.

#include <utf8proc.h>

#include <array>
#include <map>

#include "algebra/functions/emulated.h"
#include "base/unicode.h"

namespace credence::algebra {
namespace {

// What Unicode does not decompose. Each entry has a spelling, a space, and the characters that take it.
const std::map<char32_t, std::string_view>& plain_spellings() {
  static constexpr std::array kEntries{
      "! ¡",    "!! ‼",   "!\? ⁉",  "\" ʺ“”‟″", "' ʹʻʼʽˈ‘’‛′", "'n ŉ",    "(C) ©",
      "(R) ®",  "* ×⁎",   "+ ˖",    "+/- ±",    ", ‚",         ",, „",    "- \u00AD˗‐‑‒–—―−",
      ". ․",    ".. ‥",   "... …",  "/ ÷⁄",     "1/2 ½",       "1/4 ¼",   "3/4 ¾",
      ": ː",    "< ˂‹",   "<< «",   "> ˃›",     ">> »",        "\? ¿",    "\?! ⁈",
      "\?\? ⁇", "A Ⱥ",    "AE Æ",   "B ƁƂɃ",    "C ƇȻ",        "D ÐĐƉƊƋ", "DZ ǄǱ",
      "Dz ǅǲ",  "E ƐɆ",   "F Ƒ",    "G ƓǤ",     "H Ħ",         "I ƖƗ",    "IJ Ĳ",
      "J Ɉ",    "K Ƙ",    "L ĿŁȽ",  "LJ Ǉ",     "LL Ỻ",        "Lj ǈ",    "N ŊƝ",
      "NJ Ǌ",   "Nj ǋ",   "O Ø",    "OE Œ",     "OI Ƣ",        "P Ƥ",     "R Ɍ",
      "SS ẞ",   "T ŦƬƮȾ", "TH Þ",   "U Ʉ",      "V ƲỼ",        "Y ƳɎỾ",   "Z ƵȤ",
      "[ ⁅",    "] ⁆",    "^ ˄ˆ",   "` ˋ",      "a ẚ",         "ae æ",    "b ƀƃ",
      "c ƈȼ",   "d ðđƌȡ", "db ȸ",   "dz ǆǳ",    "e ɇ",         "f ƒ",     "ff ﬀ",
      "ffi ﬃ",  "ffl ﬄ",  "fi ﬁ",   "fl ﬂ",     "g ǥ",         "h ħ",     "hv ƕ",
      "i ı",    "ij ĳ",   "j ȷɉ",   "k ƙ",      "l ŀłƚȴ",      "lj ǉ",    "ll ỻ",
      "n ŋƞȵ",  "nj ǌ",   "o ø",    "oe œ",     "oi ƣ",        "p ƥ",     "q ĸ",
      "qp ȹ",   "r ɍ",    "s ſȿẜẝ", "ss ß",     "st ﬅﬆ",       "t ŧƫƭȶ",  "th þ",
      "v ỽ",    "y ƴɏỿ",  "z ƶȥɀ",  "|| ‖",     "~ ˜",         "Е Ё",     "е ё"};
  static const std::map<char32_t, std::string_view> all = [] {
    std::map<char32_t, std::string_view> made;
    for (const std::string_view entry : kEntries) {
      for (std::string_view rest = entry.substr(entry.find(' ') + 1); !rest.empty();
           rest.remove_prefix(base::first_character(rest).bytes))
        made[base::first_character(rest).code] = entry.substr(0, entry.find(' '));
    }
    return made;
  }();
  return all;
}

std::string without_accent(char32_t code) {
  constexpr char32_t kFullWidthOffset = 0xFEE0;
  if (const auto found = plain_spellings().find(code); found != plain_spellings().end())
    return std::string(found->second);
  if (code >= U'\u0300' && code <= U'\u0362') return {};  // An accent by itself.
  if (code >= U'\uFF01' && code <= U'\uFF5E') return base::encoded(code - kFullWidthOffset);
  std::array<utf8proc_int32_t, 4> parts{};
  const auto count = utf8proc_decompose_char(static_cast<utf8proc_int32_t>(code), parts.data(), parts.size(),
                                             UTF8PROC_DECOMPOSE, nullptr);
  const auto first = static_cast<char32_t>(parts[0]);
  const bool is_latin_or_greek =
      (first < 0x80 && base::is_letter(first)) || (first >= U'\u0391' && first <= U'\u03C9');
  return base::encoded(count > 1 && is_latin_or_greek ? first : code);
}

}  // namespace

std::string unaccented(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const base::Character first = base::first_character(text);
    first.bytes == 1 ? plain += text.front() : plain += without_accent(first.code);
    text.remove_prefix(first.bytes);
  }
  return plain;
}

}  // namespace credence::algebra
