#include "io/sources/inferred.h"

#include <fmt/core.h>

#include "lang/limits.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

Type wider(const Type& a, const Type& b) {
  const auto are = [&](TypeKind x, TypeKind y) {
    return (a.kind == x && b.kind == y) || (a.kind == y && b.kind == x);
  };
  if (a == b) return a;
  if (are(TypeKind::Integer, TypeKind::Double)) return {TypeKind::Double};
  if (are(TypeKind::Date, TypeKind::Timestamp)) return {TypeKind::Timestamp};
  if (are(TypeKind::Decimal, TypeKind::Decimal) || are(TypeKind::Decimal, TypeKind::Integer)) {
    return {TypeKind::Decimal, types::kMaxPrecision, std::max(a.scale, b.scale)};
  }
  return {TypeKind::Text};
}

}  // namespace

void InferredColumn::widen(const InferredColumn& other) {
  if (guess && other.guess) {
    guess->merge(*other.guess);
    type = guess->type();
  } else if (guess && guess->is_empty()) {
    type = other.type;
    guess.reset();
  } else if (!other.guess || !other.guess->is_empty()) {
    type = wider(type, other.type);
    guess.reset();
  }
}

void check_column_count(std::size_t count, const std::string& source) {
  if (count <= lang::kMaxColumns) return;
  throw Error(ErrorKind::Limit,
              fmt::format("{} has {} columns, and a table may have {}", source, count, lang::kMaxColumns),
              "declare the columns that matter; the others are left out");
}

}  // namespace credence::io
