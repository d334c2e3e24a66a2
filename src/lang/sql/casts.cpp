#include "lang/sql/casts.h"

#include <fmt/core.h>

#include <limits>
#include <map>

#include "lang/sql/interval.h"
#include "lang/sql/json.h"
#include "types/value_text.h"

namespace credence::lang::sql {
namespace {

using algebra::call;
using algebra::Expr;
using algebra::Op;

bool is_null(const Typed& value) {
  return value.constant() != nullptr && std::holds_alternative<Null>(*value.constant());
}

Value parse_at(const std::string& text, TypeKind kind, const base::Span& span) {
  try {
    return types::parse_sql_value(text, kind);
  } catch (const Error& error) {
    span.fail(error.message(), kind == TypeKind::Date || kind == TypeKind::Timestamp
                                   ? "write '2024-01-31' or '2024-01-31 09:30:00'"
                                   : "the other operand or the cast asks for that type");
  }
}

Expr to_text(const Typed& value, const base::Span& span) {
  if (value.type.loose) {
    refuse(span, "turning a decimal without a fixed scale into text",
           "fix its scale first, as in round(x, 2)");
  }
  if (value.type.is(TypeKind::Double)) return call("double_text", {value.expr});
  return value.type.is(TypeKind::Decimal) ? digits_of(value) : algebra::cast(value.expr, kText.type);
}

// In one step, DuckDB takes a number that is near the greatest of the type for one beyond it.
Expr rounded_to(const Expr& number, const Type& type) {
  const Type wide = wide_decimal(type.scale).type;
  return algebra::cast(type == wide ? number : algebra::cast(number, wide), type);
}

Expr from_text(const Typed& value, const SqlType& type, const base::Span& span) {
  const Expr parsed = value.constant() != nullptr
                          ? algebra::constant(parse_at(to_string(*value.constant()), type.type.kind, span))
                          : call("parse_" + type.name(), {value.expr});
  return type.is(TypeKind::Decimal) ? rounded_to(parsed, type.type) : parsed;
}

// Null where PostgreSQL has no such cast.
Expr between_values(const Typed& value, const SqlType& type) {
  const SqlType& from = value.type;
  // Through text, a decimal becomes the nearest double. DuckDB's own conversion can be one bit off, unless
  // its digits are themselves a double.
  if (from.is(TypeKind::Decimal) && type.is(TypeKind::Double) &&
      from.type.precision > std::numeric_limits<double>::digits10)
    return algebra::cast(digits_of(value), type.type, Op::Widen);
  if (from.is(TypeKind::Double) && type.is(TypeKind::Decimal))
    return algebra::cast(call("significant_text", {value.expr}), type.type);
  if (from.is(TypeKind::Decimal) && type.is(TypeKind::Decimal) && type.type.scale < from.type.scale)
    return rounded_to(value.expr, type.type);
  const auto either_way = [&](TypeKind a, TypeKind b) {
    return (from.is(a) && type.is(b)) || (from.is(b) && type.is(a));
  };
  // Spelled out, since PostgreSQL has these casts only for integers of 32 bits.
  if (either_way(TypeKind::Integer, TypeKind::Boolean)) {
    return type.is(TypeKind::Boolean)
               ? call(algebra::Op::NotEqual, {value.expr, algebra::integer(0)})
               : call(algebra::Op::Case,
                      {value.expr, algebra::integer(1), call(algebra::Op::Not, {value.expr}),
                       algebra::integer(0), algebra::constant(Null{}, type.type)});
  }
  const bool plain =
      (from.is_number() && type.is_number()) || either_way(TypeKind::Date, TypeKind::Timestamp);
  const bool is_wider = type.is(TypeKind::Double) ||
                        (type.is(TypeKind::Decimal) && type.type.precision == types::kMaxPrecision &&
                         type.type.scale >= from.type.scale);
  return plain ? algebra::cast(value.expr, type.type, is_wider ? Op::Widen : Op::Cast) : nullptr;
}

std::vector<std::int64_t> modifiers_of(const PgQuery__TypeName& name, const base::Span& span) {
  std::vector<std::int64_t> numbers;
  for (const Node* node : Nodes(name.typmods, name.n_typmods)) {
    if (node->node_case != PG_QUERY__NODE__NODE_A_CONST ||
        node->a_const->val_case != PG_QUERY__A__CONST__VAL_IVAL) {
      span.fail("a type's modifiers are whole numbers", "as in numeric(10, 2)");
    }
    numbers.push_back(node->a_const->ival->ival);
  }
  return numbers;
}

SqlType declared_decimal(const std::vector<std::int64_t>& modifiers, const base::Span& span) {
  const std::int64_t scale = modifiers.size() > 1 ? modifiers[1] : 0;
  if (modifiers.size() > 2 || modifiers[0] < 1 || modifiers[0] > types::kMaxPrecision || scale < 0 ||
      scale > modifiers[0]) {
    refuse(span, "this precision and scale", "numeric(p, s) takes 1 <= p <= 38 and 0 <= s <= p");
  }
  return {{TypeKind::Decimal, static_cast<int>(modifiers[0]), static_cast<int>(scale)}};
}

}  // namespace

Expr digits_of(const Typed& number) {
  // The wide type keeps the zero before the point.
  return algebra::cast(algebra::cast(number.expr, wide_decimal(number.type.type.scale).type, Op::Widen),
                       kText.type, Op::Widen);
}

Typed as_decimal(const Typed& value, const base::Span& span) {
  if (value.type.is(TypeKind::Decimal)) return value;
  if (value.type.is(TypeKind::Integer) || is_null(value)) return cast(value, wide_decimal(0), span);
  if (!value.type.is(TypeKind::Text) || value.constant() == nullptr)
    return cast(value, loose_decimal(), span);
  const std::string text = to_string(*value.constant());
  const auto number = std::get<Decimal>(parse_at(text, TypeKind::Decimal, span));
  // Trailing zeros count towards the scale.
  const std::size_t point = text.find('.');
  const bool counted = point != std::string::npos && text.find_first_of("eE ") == std::string::npos;
  const SqlType type = wide_decimal(
      counted ? std::min(static_cast<int>(text.size() - point - 1), types::kMaxPrecision) : number.scale);
  const std::optional<Decimal> padded = types::fit_decimal(number, type.type);
  return padded ? Typed{algebra::constant(*padded, type.type), type} : typed_constant(number);
}

Typed cast(const Typed& value, const SqlType& type, const base::Span& span) {
  if (value.inferred != nullptr) *value.inferred = type.type.kind;
  if (is_null(value)) return {null_of(type), type};
  if (value.type.is_json() || type.is_json()) return cast_json(value, type, span);
  if (value.type.interval == type.interval && (type.interval || value.type.type == type.type))
    return {value.expr, type};
  if (type.interval && value.type.is(TypeKind::Text) && value.constant() != nullptr)
    return interval(to_string(*value.constant()), span);
  Expr converted;
  if (!value.type.interval && !type.interval) {
    if (type.is(TypeKind::Text)) return {to_text(value, span), type};
    converted = value.type.is(TypeKind::Text) ? from_text(value, type, span) : between_values(value, type);
  }
  if (!converted) refuse(span, fmt::format("a cast from {} to {}", value.type.name(), type.name()));
  return {converted, type};
}

Typed cast(const Typed& value, const PgQuery__TypeName& name, const Statement& statement) {
  static const std::map<std::string, SqlType> types{
      {"text", kText},    {"varchar", kText},        {"int2", kInteger},      {"int4", kInteger},
      {"int8", kInteger}, {"float8", kDouble},       {"double", kDouble},     {"bool", kBoolean},
      {"date", kDate},    {"timestamp", kTimestamp}, {"interval", kInterval}, {"json", kJson},
      {"jsonb", kJsonb}};
  const base::Span span = statement.at(name.location);
  const std::string spelled = built_in_name({name.names, name.n_names});
  const std::vector<std::int64_t> modifiers = modifiers_of(name, span);
  if (name.setof != 0) refuse(span, "SETOF");
  if (spelled == "numeric")
    return modifiers.empty() ? as_decimal(value, span) : cast(value, declared_decimal(modifiers, span), span);
  const auto found = types.find(spelled);
  if (found == types.end()) {
    refuse(span, fmt::format("the type '{}'", span.text()),
           "the types are text, integer, bigint, double precision, numeric, boolean, date, timestamp, "
           "interval, json and jsonb");
  }
  if (modifiers.empty()) return cast(value, found->second, span);
  if (spelled == "varchar" && modifiers[0] > 0)
    return {call("left", {cast(value, kText, span).expr, algebra::integer(modifiers[0])}), kText};
  if (spelled != "interval" || modifiers.size() > 1 || !value.untyped || is_null(value))
    refuse(span, "a precision on this type");
  return interval_of_field(to_string(*value.constant()), modifiers[0], span);
}

}  // namespace credence::lang::sql
