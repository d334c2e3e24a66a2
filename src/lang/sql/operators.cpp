#include "lang/sql/operators.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "lang/sql/casts.h"
#include "lang/sql/functions.h"
#include "lang/sql/json.h"
#include "types/value_text.h"

namespace credence::lang::sql {
namespace {

using algebra::call;
using algebra::Expr;
using algebra::Op;

[[noreturn]] void fail_operator(const std::string& symbol, const Typed& left, const Typed& right,
                                const base::Span& span) {
  refuse(span, fmt::format("the operator {} {} {}", left.type.name(), symbol, right.type.name()));
}

Expr dividing(const std::string& name, const Typed& left, const Typed& right) {
  const auto* divisor = right.constant() == nullptr ? nullptr : std::get_if<std::int64_t>(right.constant());
  return call(divisor != nullptr && *divisor != 0 ? name + "_by_constant" : name, {left.expr, right.expr});
}

Typed decimal_arithmetic(const std::string& symbol, const Typed& left, const Typed& right,
                         const base::Span& span) {
  if (symbol == "/") {
    return {algebra::cast(call("divide_decimal", {digits_of(left), digits_of(right)}), loose_decimal().type,
                          Op::Widen),
            loose_decimal()};
  }
  const int a = left.type.type.scale;
  const int b = right.type.type.scale;
  const SqlType type =
      wide_decimal(symbol == "*" ? a + b : std::max(a, b), left.type.loose || right.type.loose);
  if (type.type.scale >= types::kMaxPrecision) {
    refuse(span, "a decimal with more than 37 digits after the point",
           "round an operand, or cast to double precision");
  }
  const auto widened = [&](const Typed& value) {
    return cast(value, symbol == "*" ? wide_decimal(value.type.type.scale) : type, span);
  };
  if (symbol == "%")
    return {algebra::cast(dividing("remainder", widened(left), widened(right)), type.type), type};
  const std::map<std::string, Op> ops{{"+", Op::Add}, {"-", Op::Subtract}, {"*", Op::Multiply}};
  return {call(ops.at(symbol), {widened(left).expr, widened(right).expr}), type};
}

Typed number_arithmetic(const std::string& symbol, const Typed& left, const Typed& right,
                        const base::Span& span) {
  std::array both{left, right};
  const SqlType type = unify(both, "the operator " + symbol, span);
  if (type.is(TypeKind::Decimal))
    return decimal_arithmetic(symbol, as_decimal(left, span), as_decimal(right, span), span);
  if (!type.is_number() || (symbol == "%" && type.is(TypeKind::Double)))
    fail_operator(symbol, left, right, span);
  if (symbol == "/" && type.is(TypeKind::Double)) return {call("divide_double", exprs_of(both)), type};
  if (symbol == "/" || symbol == "%")
    return {dividing(symbol == "/" ? "divide" : "remainder", both[0], both[1]), type};
  if (symbol == "*") return {call(Op::Multiply, exprs_of(both)), type};
  return {call(symbol == "+" ? Op::Add : Op::Subtract, exprs_of(both)), type};
}

bool is_moment(const Typed& value) {
  return value.type.is(TypeKind::Date) || value.type.is(TypeKind::Timestamp);
}

Typed moment_arithmetic(const std::string& symbol, const Typed& moment, const Typed& other,
                        const base::Span& span) {
  const bool adds = symbol == "+";
  if (!adds && symbol != "-") fail_operator(symbol, moment, other, span);
  if (moment.type.is(TypeKind::Date) && other.type.is(TypeKind::Integer)) {
    return {call("add_days", {moment.expr, adds ? other.expr : call(Op::Negate, {other.expr})}), kDate};
  }
  if (other.type.interval || (adds && other.untyped)) {
    return {call(adds ? Op::Add : Op::Subtract,
                 {cast(moment, kTimestamp, span).expr, cast(other, kInterval, span).expr}),
            kTimestamp};
  }
  if (adds || (!is_moment(other) && !other.untyped)) fail_operator(symbol, moment, other, span);
  std::array both{moment, other};
  const bool days = unify(both, "the operator -", span).is(TypeKind::Date);
  const Expr difference = call(Op::Subtract, exprs_of(both));
  return days ? Typed{algebra::cast(difference, kInteger.type), kInteger} : Typed{difference, kInterval};
}

Typed arithmetic(const std::string& symbol, const Typed& left, const Typed& right, const base::Span& span) {
  if (is_moment(left)) return moment_arithmetic(symbol, left, right, span);
  if (is_moment(right) && symbol == "+") return moment_arithmetic(symbol, right, left, span);
  if (is_moment(right) && left.untyped)
    return moment_arithmetic(symbol, cast(left, right.type, span), right, span);
  if (!left.type.interval && !right.type.interval) return number_arithmetic(symbol, left, right, span);
  if (symbol == "*" && (left.type.is(TypeKind::Integer) || right.type.is(TypeKind::Integer))) {
    return {call(Op::Multiply, {left.expr, right.expr}), kInterval};
  }
  if (symbol != "+" && symbol != "-") fail_operator(symbol, left, right, span);
  return {call(symbol == "+" ? Op::Add : Op::Subtract,
               {coerce(left, kInterval, span).expr, coerce(right, kInterval, span).expr}),
          kInterval};
}

bool may_not_fit(const Typed& number, const SqlType& common) {
  constexpr int kIntegerDigits = 19;
  if (!common.is(TypeKind::Decimal) || !number.type.is_number() ||
      number.type.type.scale == common.type.scale)
    return false;
  const Type& own = number.type.type;
  int digits = number.type.is(TypeKind::Integer) ? kIntegerDigits : own.precision - own.scale;
  if (number.constant() != nullptr)
    digits = static_cast<int>(to_string(*number.constant()).size()) - own.scale;
  return digits > common.type.precision - common.type.scale;
}

// A constant number with the type of a decimal column, if that holds it exactly.
std::optional<Value> as_value_of(const Typed& column, const Typed& number) {
  constexpr int kNarrow = 18;
  const Type& type = column.type.type;
  if (column.expr->op != Op::Column || !column.type.is(TypeKind::Decimal) || column.type.loose ||
      type.precision > kNarrow || number.constant() == nullptr)
    return std::nullopt;
  const auto* whole = std::get_if<std::int64_t>(number.constant());
  const auto* fraction = std::get_if<Decimal>(number.constant());
  if (whole == nullptr && fraction == nullptr) return std::nullopt;
  const auto [unscaled, scale] = whole != nullptr ? Decimal{*whole, 0} : *fraction;
  if (scale > type.scale) return std::nullopt;
  const Int128 limit = types::power_of_ten(type.precision - type.scale + scale);
  if (unscaled >= limit || unscaled <= -limit) return std::nullopt;
  return Decimal{unscaled * types::power_of_ten(type.scale - scale), type.scale};
}

Expr negated_if(bool negate, const Expr& condition) {
  return negate ? call(Op::Not, {condition}) : condition;
}

}  // namespace

Expr compare(Op op, const Typed& left, const Typed& right, const base::Span& span) {
  std::array both{left, right};
  const SqlType common = unify(both, "this comparison", span);
  refuse_order_of_json(common, span);
  if (may_not_fit(left, common)) both[0].expr = algebra::cast(left.expr, common.type, Op::Align);
  if (may_not_fit(right, common)) both[1].expr = algebra::cast(right.expr, common.type, Op::Align);
  // The engine compares narrow decimals faster, and can pass over the parts of a file that have no match.
  for (std::size_t side = 0; side < 2; ++side) {
    const Typed& column = side == 0 ? left : right;
    if (const std::optional<Value> fitting = as_value_of(column, side == 0 ? right : left)) {
      both.at(side).expr = column.expr;
      both.at(1 - side).expr = algebra::constant(*fitting, column.type.type);
      break;
    }
  }
  return call(op, exprs_of(both));
}

Expr is_among(std::span<const Typed> values, const base::Span& span) {
  std::vector<Typed> unified(values.begin(), values.end());
  const SqlType common = unify(unified, "this IN list", span);
  refuse_order_of_json(common, span);
  if (std::ranges::none_of(values, [&](const Typed& each) { return may_not_fit(each, common); }))
    return call(Op::In, exprs_of(unified));
  algebra::Exprs tests;
  for (const Typed& item : values.subspan(1)) tests.push_back(compare(Op::Equal, values.front(), item, span));
  return algebra::any_of(std::move(tests));
}

Expr like(const Typed& text, const Typed& pattern, const Typed& escape, bool ignore_case,
          const base::Span& span) {
  if (escape.constant() == nullptr || to_string(*escape.constant()).size() > 1) {
    refuse(span, "this ESCAPE", "it must be one ASCII character, written as a constant");
  }
  algebra::Exprs args{coerce(text, kText, span).expr, coerce(pattern, kText, span).expr};
  for (algebra::Expr& arg : args) arg = ignore_case ? call("lower", {arg}) : arg;
  // Without an escape character in the pattern, the engine can use its faster forms.
  const std::string mark = to_string(*escape.constant());
  if (!mark.empty() && pattern.constant() != nullptr &&
      to_string(*pattern.constant()).find(mark) == std::string::npos) {
    return call("like", std::move(args));
  }
  args.push_back(ignore_case ? call("lower", {coerce(escape, kText, span).expr})
                             : coerce(escape, kText, span).expr);
  return call("like_escape", std::move(args));
}

Expr portable_regex(const Typed& pattern, bool extent_matters, const base::Span& span) {
  if (pattern.constant() == nullptr) refuse(span, "a regular expression that is not a constant");
  std::string text = to_string(*pattern.constant());
  for (std::size_t at = text.find("(?:"); at != std::string::npos; at = text.find("(?:", at))
    text.erase(at + 1, 2);
  std::vector<std::string_view> differing{"[[:", "[[.", "[[=", "(?", "***"};
  if (extent_matters) differing.insert(differing.end(), {"*?", "+?", "??", "}?"});
  for (const std::string_view part : differing) {
    if (text.find(part) != std::string::npos)
      refuse(span, fmt::format("'{}' in this regular expression", part));
  }
  for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 2)) {
    const char next = text[at + 1];
    if (std::isalnum(static_cast<unsigned char>(next)) != 0 &&
        std::string_view("dDsSnrt").find(next) == std::string_view::npos) {
      refuse(span, fmt::format("'\\{}' in a regular expression", next),
             "spell the characters out, as in [A-Za-z0-9_]");
    }
  }
  return coerce(pattern, kText, span).expr;
}

Typed apply_operator(const std::string& symbol, const Typed& left, const Typed& right,
                     const base::Span& span) {
  static const std::map<std::string, Op> comparisons{{"=", Op::Equal},   {"<>", Op::NotEqual},
                                                     {"<", Op::Less},    {"<=", Op::LessEqual},
                                                     {">", Op::Greater}, {">=", Op::GreaterEqual}};
  if (const auto found = comparisons.find(symbol); found != comparisons.end())
    return boolean(compare(found->second, left, right, span));
  if (symbol.size() == 1 && std::string_view("+-*/%").find(symbol) != std::string_view::npos)
    return arithmetic(symbol, left, right, span);
  if (std::optional<Typed> taken = apply_json_operator(symbol, left, right, span)) return std::move(*taken);
  if (symbol == "^") return apply_function("power", {left, right}, span);
  // Beside JSON, a bare literal is JSON too.
  const bool joins_json = (left.type.is_json() && right.untyped) || (right.type.is_json() && left.untyped);
  if (symbol == "||" && !joins_json && (left.type.is(TypeKind::Text) || right.type.is(TypeKind::Text))) {
    return {call("concatenate", {cast(left, kText, span).expr, cast(right, kText, span).expr}), kText};
  }
  const bool negate = symbol.starts_with('!');
  const bool ignore_case = symbol.ends_with('*');
  const std::string core =
      symbol.substr(negate ? 1 : 0, symbol.size() - (negate ? 1 : 0) - (ignore_case ? 1 : 0));
  if (core == "~~")
    return boolean(
        negated_if(negate, like(left, right, typed_constant(std::string("\\")), ignore_case, span)));
  if (core != "~") fail_operator(symbol, left, right, span);
  const Expr flags = algebra::constant(std::string(ignore_case ? "si" : "s"));
  return boolean(negated_if(negate, call("regexp_match", {coerce(left, kText, span).expr,
                                                          portable_regex(right, false, span), flags})));
}

Typed apply_prefix(const std::string& symbol, const Typed& operand, const base::Span& span) {
  if ((symbol != "-" && symbol != "+") || (!operand.type.is_number() && !operand.type.interval)) {
    refuse(span, fmt::format("the operator {} {}", symbol, operand.type.name()));
  }
  return {symbol == "-" ? call(Op::Negate, {operand.expr}) : operand.expr, operand.type};
}

}  // namespace credence::lang::sql
