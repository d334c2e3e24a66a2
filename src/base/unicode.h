// The characters of UTF-8 text: decoding, counting and letter case. The tables are utf8proc's.

#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace credence::base {

struct Character {
  char32_t code = 0;
  std::size_t bytes = 1;
  bool valid = false;
};

// The UTF-8 character that starts a non-empty text. A bad byte counts as one invalid character.
Character first_character(std::string_view text);
// The reverse.
std::string encoded(char32_t code);

// The offset of the first byte that is not UTF-8, or npos.
std::size_t find_invalid_utf8(std::string_view text);

std::size_t count_characters(std::string_view text);

// The offset at which the character with this index starts, or the text's size.
std::size_t character_offset(std::string_view text, std::size_t index);

bool is_letter(char32_t code);

// Lower case in every script, whatever the process's locale.
std::string fold_case(std::string_view text);

std::string upper_case(std::string_view text);

// Without the spaces, tabs and no-break spaces around it.
std::string_view trim(std::string_view text);

}  // namespace credence::base
