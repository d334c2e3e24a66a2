// The functions of PostgreSQL that DuckDB lacks or means differently, written here over plain values.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "credence/value.h"

namespace credence::algebra {

// A function of PostgreSQL that DuckDB lacks or means differently. It is null on null, and throws `Error`.
struct Emulated {
  std::string name;
  std::vector<TypeKind> parameters;
  TypeKind result = TypeKind::Text;
  Value (*apply)(std::span<const Value>) = nullptr;
  // The same for two texts where they lie. It may be null. A `match` calls those that have it on every pair.
  Value (*compare_texts)(std::string_view, std::string_view) = nullptr;
};

const std::vector<Emulated>& emulated_functions();

std::vector<Emulated> emulated_number_functions();
std::vector<Emulated> emulated_text_functions();
std::vector<Emulated> emulated_date_functions();
std::vector<Emulated> emulated_json_functions();
std::vector<Emulated> emulated_regex_functions();
std::vector<Emulated> emulated_likeness_functions();

// Whether a cast from the text succeeds. `kind` names a kind of type, or `json` or `jsonb`. The digits before
// and after the point are those of a decimal.
bool can_parse(std::string_view text, std::string_view kind, std::int64_t whole_digits, std::int64_t scale);
// As `jsonb` prints it. Throws if it is not JSON.
std::string as_jsonb(std::string_view text);
std::string unaccented(std::string_view text);

// As PostgreSQL divides, for operands without trailing zeros. The scale never rises with the quotient's
// magnitude.
Decimal quotient_of(const Decimal& dividend, const Decimal& divisor);
int quotient_scale(const Decimal& dividend, const Decimal& divisor);

inline const std::string& text_at(std::span<const Value> args, std::size_t index) {
  return std::get<std::string>(args[index]);
}
inline std::int64_t integer_at(std::span<const Value> args, std::size_t index) {
  return std::get<std::int64_t>(args[index]);
}

}  // namespace credence::algebra
