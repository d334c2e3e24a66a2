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
};

const std::vector<Emulated>& emulated_functions();

std::vector<Emulated> emulated_number_functions();
std::vector<Emulated> emulated_text_functions();
std::vector<Emulated> emulated_date_functions();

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
