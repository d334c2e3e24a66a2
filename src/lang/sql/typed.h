// An expression with its SQL type, and the conversions that happen without a cast.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "algebra/algebra.h"

namespace credence::lang::sql {

// JSON is text that has been checked. The second kind has one spelling for each value, as PostgreSQL's jsonb
// has.
enum class JsonKind : std::uint8_t { None, Json, Jsonb };

struct SqlType {
  Type type;
  bool interval = false;  // Then `type` means nothing. Intervals exist only inside expressions.
  bool loose = false;     // A decimal whose scale PostgreSQL would choose value by value.
  JsonKind json = JsonKind::None;

  [[nodiscard]] bool is(TypeKind kind) const { return !interval && !is_json() && type.kind == kind; }
  [[nodiscard]] bool is_json() const { return json != JsonKind::None; }
  [[nodiscard]] bool is_number() const;
  [[nodiscard]] std::string name() const;
};

inline constexpr SqlType kText{{TypeKind::Text}};
inline constexpr SqlType kInteger{{TypeKind::Integer}};
inline constexpr SqlType kDouble{{TypeKind::Double}};
inline constexpr SqlType kBoolean{{TypeKind::Boolean}};
inline constexpr SqlType kDate{{TypeKind::Date}};
inline constexpr SqlType kTimestamp{{TypeKind::Timestamp}};
inline constexpr SqlType kInterval{{}, true};
inline constexpr SqlType kJson{{TypeKind::Text}, false, false, JsonKind::Json};
inline constexpr SqlType kJsonb{{TypeKind::Text}, false, false, JsonKind::Jsonb};

// Computed decimals have all 38 digits, so that they overflow as late as possible.
SqlType wide_decimal(int scale, bool loose = false);
SqlType loose_decimal();

struct Typed {
  algebra::Expr expr;
  SqlType type;
  bool untyped = false;  // A quoted literal or NULL, which takes the type that its place asks for.

  TypeKind* inferred = nullptr;  // Of a parameter: where to note the type that it takes.

  // Null unless the expression is a constant.
  [[nodiscard]] const Value* constant() const;
};

Typed typed_constant(const Value& value);
Typed boolean(algebra::Expr expr);
algebra::Expr null_of(const SqlType& type);

// Whether the value converts without a cast. Any decimal type stands for all of them.
bool converts_to(const Typed& value, const SqlType& type);
// Converts without a cast, or fails. To the kind decimal, it keeps the value's own scale.
Typed coerce(const Typed& value, const SqlType& type, const base::Span& span);
// Gives all the values one type. `place` names the construct that needs it.
SqlType unify(std::span<Typed> values, const std::string& place, const base::Span& span);
// JSON is held as text, and PostgreSQL compares and sorts it otherwise.
void refuse_order_of_json(const SqlType& type, const base::Span& span);

algebra::Exprs exprs_of(std::span<const Typed> values);

}  // namespace credence::lang::sql
