#include "lang/sql/typed.h"

#include <fmt/core.h>

#include <algorithm>

#include "lang/sql/casts.h"
#include "types/value_text.h"

namespace credence::lang::sql {

bool SqlType::is_number() const { return !interval && types::is_numeric(type); }

std::string SqlType::name() const {
  if (interval) return "interval";
  if (is_json()) return json == JsonKind::Json ? "json" : "jsonb";
  return is(TypeKind::Decimal) ? "decimal" : to_string(type);
}

SqlType wide_decimal(int scale, bool loose) {
  return {{TypeKind::Decimal, types::kMaxPrecision, scale}, false, loose};
}

SqlType loose_decimal() { return wide_decimal(types::kLooseScale, true); }

const Value* Typed::constant() const {
  const auto* held = std::get_if<algebra::Constant>(&expr->payload);
  return held == nullptr ? nullptr : &held->value;
}

Typed typed_constant(const Value& value) { return {algebra::constant(value), {types::type_of(value)}}; }

Typed boolean(algebra::Expr expr) { return {std::move(expr), kBoolean}; }

algebra::Expr null_of(const SqlType& type) {
  const algebra::Expr null = algebra::constant(Null{}, type.type);
  return type.interval ? algebra::call("interval", {null}) : null;
}

bool converts_to(const Typed& value, const SqlType& type) {
  if (value.untyped) return true;
  if (value.type.interval || type.interval) return value.type.interval == type.interval;
  if (value.type.is_json() || type.is_json()) return value.type.json == type.json;
  const TypeKind from = value.type.type.kind;
  return type.is(from) || (from == TypeKind::Integer && type.is_number()) ||
         (from == TypeKind::Decimal && type.is(TypeKind::Double)) ||
         (from == TypeKind::Date && type.is(TypeKind::Timestamp));
}

Typed coerce(const Typed& value, const SqlType& type, const base::Span& span) {
  if (!converts_to(value, type)) {
    span.fail(fmt::format("expected {} here, not {}", type.name(), value.type.name()),
              "add a cast, as in x::" + type.name());
  }
  return type.is(TypeKind::Decimal) ? as_decimal(value, span) : cast(value, type, span);
}

SqlType unify(std::span<Typed> values, const std::string& place, const base::Span& span) {
  std::optional<Typed> widest;
  for (const Typed& value : values) {
    if (value.untyped || (widest && converts_to(value, widest->type))) continue;
    if (widest && !converts_to(*widest, value.type)) {
      span.fail(
          fmt::format("{} mixes unlike types: {} and {}", place, widest->type.name(), value.type.name()),
          "add a cast, as in x::" + widest->type.name());
    }
    widest = value;
  }
  SqlType common = widest ? widest->type : kText;
  for (Typed& value : values) value = coerce(value, common, span);
  if (!common.is(TypeKind::Decimal)) return common;
  for (const Typed& value : values) {
    if (value.constant() != nullptr && std::holds_alternative<Null>(*value.constant())) continue;
    const Type& own = value.type.type;
    common.loose = common.loose || value.type.loose || own.scale != common.type.scale;
    if (own != common.type) common = wide_decimal(std::max(own.scale, common.type.scale), common.loose);
  }
  for (Typed& value : values) value = cast(value, common, span);
  return common;
}

void refuse_order_of_json(const SqlType& type, const base::Span& span) {
  if (type.is_json())
    refuse(span, "comparing or sorting JSON", "take the value's text with ->> or #>>, and cast that");
}

algebra::Exprs exprs_of(std::span<const Typed> values) {
  algebra::Exprs exprs;
  for (const Typed& value : values) exprs.push_back(value.expr);
  return exprs;
}

}  // namespace credence::lang::sql
