// Values and their types.

#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

#include "credence/export.h"

namespace credence {

__extension__ using Int128 = __int128;

enum class TypeKind : std::uint8_t { Text, Integer, Double, Decimal, Boolean, Date, Timestamp };

struct Type {
  TypeKind kind = TypeKind::Text;
  int precision = 0;  ///< Decimals only.
  int scale = 0;      ///< Decimals only.
  bool operator==(const Type&) const = default;
};

struct Column {
  std::string name;
  Type type;
  bool operator==(const Column&) const = default;
};

using Null = std::monostate;

/// The number `unscaled / 10^scale`. Comparison is by field, so it is numeric within one column.
struct Decimal {
  Int128 unscaled = 0;
  int scale = 0;
  auto operator<=>(const Decimal&) const = default;
};

struct Date {
  std::int32_t days = 0;  ///< Since 1970-01-01.
  auto operator<=>(const Date&) const = default;
};

struct Timestamp {
  std::int64_t microseconds = 0;  ///< Since 1970-01-01 00:00, in no time zone.
  auto operator<=>(const Timestamp&) const = default;
};

using Value = std::variant<Null, std::string, std::int64_t, double, Decimal, bool, Date, Timestamp>;

/// The type as a system file spells it.
CREDENCE_API std::string to_string(const Type& type);

/// The value as plain text, without quotes. Null is the empty string.
CREDENCE_API std::string to_string(const Value& value);

/// The value as a system file spells it: `'it''s'`, `null`, `date '2024-01-31'`.
CREDENCE_API std::string to_constant(const Value& value);

/// The value in JSON. Numbers keep every digit; dates, timestamps, NaN and infinities are strings.
CREDENCE_API std::string to_json(const Value& value);

/// `text` with control characters and bytes that are not UTF-8 written as escapes, safe for a terminal.
CREDENCE_API std::string printable(std::string_view text);

/// The number of terminal cells that printable text takes.
CREDENCE_API std::size_t display_width(std::string_view text);

}  // namespace credence
