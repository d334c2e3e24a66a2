#include "base/fraction.h"

#include <string>

namespace credence::base {

Fraction Fraction::spelled(std::string_view text) {
  const std::string_view digits = text.substr(0, text.find_first_of("eE"));
  int exponent = digits.size() < text.size() ? std::stoi(std::string(text.substr(digits.size() + 1))) : 0;
  Exact numerator;
  bool is_after_point = false;
  for (const char c : digits) {
    is_after_point = is_after_point || c == '.';
    if (c < '0' || c > '9') continue;
    numerator = (numerator * 10) + (c - '0');
    exponent -= is_after_point ? 1 : 0;
  }
  Exact denominator = 1;
  for (; exponent > 0; --exponent) numerator = numerator * 10;
  for (; exponent < 0; ++exponent) denominator = denominator * 10;
  return {text.starts_with('-') ? -numerator : numerator, denominator};
}

}  // namespace credence::base
