#include "lang/system/constants.h"

#include <fmt/core.h>

#include "types/value_text.h"

namespace credence::lang {
namespace {

using Kind = syntax::Term::Kind;

bool can_spell(Kind spelling, TypeKind type) {
  switch (spelling) {
    case Kind::Text: return type == TypeKind::Text || type == TypeKind::Date || type == TypeKind::Timestamp;
    case Kind::Number: return types::is_numeric({type});
    case Kind::Boolean: return type == TypeKind::Boolean;
    case Kind::Date: return type == TypeKind::Date || type == TypeKind::Timestamp;
    case Kind::Timestamp: return type == TypeKind::Timestamp;
    default: return false;
  }
}

std::string example_of(const Type& type) {
  switch (type.kind) {
    case TypeKind::Text: return "text goes in single quotes, as in 'Oslo'";
    case TypeKind::Integer: return "an integer is a whole number of up to 64 bits, without quotes";
    case TypeKind::Double: return "a double is a number without quotes, as in 2.5 or 1e-3";
    case TypeKind::Boolean: return "a boolean is true or false, without quotes";
    case TypeKind::Date: return "write date '2024-01-31'";
    case TypeKind::Timestamp: return "write timestamp '2024-01-31 09:30:00'";
    case TypeKind::Decimal: break;
  }
  return fmt::format("write a number with at most {} digits before the point and {} after",
                     type.precision - type.scale, type.scale);
}

std::optional<Value> convert(const syntax::Term& term, const Type& type) {
  if (term.kind == Kind::Null) return Null{};
  if (!can_spell(term.kind, type.kind)) return std::nullopt;
  if (term.kind == Kind::Date && !types::parse_date(term.text)) return std::nullopt;
  if (type.kind != TypeKind::Integer) return types::parse_value(term.text, type);
  const std::optional<Decimal> number = types::parse_decimal(term.text);  // 2.0 and 1e3 are whole.
  return number ? types::parse_value(to_string(*number), type) : std::nullopt;
}

}  // namespace

Value constant_of_type(const syntax::Term& term, const Type& type, std::string_view holder) {
  if (std::optional<Value> value = convert(term, type)) return std::move(*value);
  term.span.fail(
      fmt::format("{} is not a value of type {}, the type of {}", term.span.text(), to_string(type), holder),
      example_of(type));
}

Value constant_comparable_to(const syntax::Term& term, const Type& type, std::string_view holder) {
  const bool own_type = term.kind == Kind::Number && types::is_numeric(type) && !convert(term, type);
  return constant_of_type(term, own_type ? natural_type(term) : type, holder);
}

Type natural_type(const syntax::Term& term) {
  switch (term.kind) {
    case Kind::Boolean: return {TypeKind::Boolean};
    case Kind::Date: return {TypeKind::Date};
    case Kind::Timestamp: return {TypeKind::Timestamp};
    case Kind::Number: break;
    default: return {TypeKind::Text};
  }
  if (types::parse_integer(term.text)) return {TypeKind::Integer};
  const std::optional<Decimal> number = types::parse_decimal(term.text);
  return number ? types::type_of(*number) : Type{TypeKind::Double};
}

}  // namespace credence::lang
