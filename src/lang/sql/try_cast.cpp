// TRY_CAST, as a cast under a test that it will succeed, since PostgreSQL cannot go on after an error.

#include <limits>

#include "algebra/functions/emulated.h"
#include "lang/sql/casts.h"
#include "lang/sql/operators.h"
#include "types/value_text.h"

namespace credence::lang::sql {
namespace {

// That the number, once rounded, lies within the type.
algebra::Expr fits_in(const Typed& number, const Type& type, const base::Span& span) {
  const int spare =
      type.precision < types::kMaxPrecision ? 1 : 0;  // A digit for the half that is rounded up.
  Decimal above{types::power_of_ten(type.precision + spare) - (spare == 1 ? 5 : 1), type.scale + spare};
  Decimal below{-above.unscaled, above.scale};
  if (type.kind == TypeKind::Integer) {
    above = {(Int128{std::numeric_limits<std::int64_t>::max()} * 10) + 5, 1};
    below = {(Int128{std::numeric_limits<std::int64_t>::min()} * 10) - 5, 1};
  }
  return algebra::all_of({compare(algebra::Op::Less, number, typed_constant(above), span),
                          compare(algebra::Op::Greater, number, typed_constant(below), span)});
}

Typed only_if(const algebra::Expr& condition, const Typed& value) {
  return {algebra::call(algebra::Op::Case, {condition, value.expr, null_of(value.type)}), value.type};
}

Typed try_parse(const Typed& text, const PgQuery__TypeName& name, const Statement& statement) {
  // A constant would be converted at once, and fail there.
  const bool is_constant = text.constant() != nullptr;
  const Typed converted = cast(
      is_constant ? Typed{algebra::call(algebra::Op::Coalesce, {text.expr}), kText} : text, name, statement);
  if (converted.type.is(TypeKind::Text)) return cast(text, name, statement);
  const Type& type = converted.type.type;
  const std::string kind = converted.type.name();
  const std::int64_t whole_digits = type.precision - type.scale;
  if (!is_constant) {
    return only_if(algebra::call("can_parse", {text.expr, algebra::constant(kind),
                                               algebra::integer(whole_digits), algebra::integer(type.scale)}),
                   converted);
  }
  const auto* given = std::get_if<std::string>(text.constant());
  return given != nullptr && algebra::can_parse(*given, kind, whole_digits, type.scale)
             ? cast(text, name, statement)
             : Typed{null_of(converted.type), converted.type};
}

}  // namespace

Typed try_cast(const Typed& value, const PgQuery__TypeName& name, const Statement& statement) {
  const base::Span span = statement.at(name.location);
  if (value.type.is(TypeKind::Text)) return try_parse(value, name, statement);
  const Typed converted = cast(value, name, statement);
  if (value.type.is_json()) return try_parse(cast(value, kText, span), name, statement);
  const bool may_overflow =
      value.type.is_number() && converted.type.is_number() && !converted.type.is(TypeKind::Double);
  return may_overflow ? only_if(fits_in(value, converted.type.type, span), converted) : converted;
}

}  // namespace credence::lang::sql
