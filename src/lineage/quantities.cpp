#include "lineage/quantities.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "lineage/ratios.h"
#include "types/value_text.h"

namespace credence::lineage {

using algebra::Expr;
using algebra::Exprs;
using algebra::Op;

namespace {

using Maybe = std::optional<Quantity>;

const std::map<std::string, Step::Kind>& monotone_functions() {
  using enum Step::Kind;
  static const std::map<std::string, Step::Kind> all{
      {"round", Nearest}, {"round_to", Nearest}, {"trunc", TowardsZero},        {"trunc_to", TowardsZero},
      {"floor", Down},    {"ceil", Up},          {"round_double", NearestEven}, {"sign", Sign}};
  return all;
}

Quantity rounded(Quantity value, Step::Kind kind, const Fraction& unit) {
  const bool is_whole = value.is_linear() && value.numerator.times(1 / unit).common_denominator() == 1;
  if (is_whole && kind != Step::Kind::Sign) return value;
  value.steps.push_back({kind, unit, 0});
  value.magnitude += magnitude_of(unit);
  return value;
}

// The value as a double, which is the value itself if every solution gives it at most 53 binary digits.
Quantity as_double(Quantity value) {
  value.is_double = true;
  if (value.is_linear()) {
    const Exact unit = value.numerator.common_denominator();
    if (Exact::power_of_two(100) / unit * unit == Exact::power_of_two(100) &&
        value.magnitude * unit.to_double(0) < 0x1p53)
      return value;
  }
  if (value.steps.empty() || value.steps.back().kind != Step::Kind::Binary)
    value.steps.push_back({.kind = Step::Kind::Binary, .error = value.magnitude * 0x1p-52});
  value.magnitude *= 1 + 0x1p-50;
  return value;
}

Quantity as_quotient(Quantity value, int operand_scale) {
  const Fraction unit = unit_for(quotient_digits(exactly(value.magnitude)));
  if (value.is_linear() && value.numerator.times(1 / unit).common_denominator() == 1) return value;
  value.steps.push_back({.kind = Step::Kind::Quotient, .error = magnitude_of(unit), .scale = operand_scale});
  value.magnitude += magnitude_of(unit);
  return value;
}

Maybe affine(Quantity value, const Fraction& factor, const Fraction& offset) {
  value.is_zero_if_null = value.is_zero_if_null && offset.sign() == 0;
  value.magnitude = (value.magnitude * magnitude_of(factor)) + magnitude_of(offset);
  if (value.steps.empty()) {
    value.numerator = value.numerator.times(factor).plus(value.denominator.times(offset));
    value.error *= magnitude_of(factor);
  } else if (factor.sign() != 0) {
    value.steps.push_back({Step::Kind::Affine, factor, offset});
  } else {
    return std::nullopt;
  }
  return value;
}

// Without steps, if each is affine or slight. The slight ones add to the error.
Maybe flattened(const Quantity& value) {
  Maybe flat = value;
  flat->steps.clear();
  for (const Step& step : value.steps) {
    if (!flat || (step.kind != Step::Kind::Affine && !step.is_slight())) return std::nullopt;
    flat->error += step.error;
    flat->rounds_doubles = flat->rounds_doubles || (step.is_slight() && step.kind != Step::Kind::Quotient);
    flat = affine(*flat, step.factor, step.offset);
  }
  if (flat) flat->magnitude = value.magnitude + flat->error;
  return flat;
}

// These two leave `defined` and the rounding of the result to the caller.
Maybe sum_of(const Quantity& a, const Quantity& b) {
  if (b.is_constant()) return affine(a, 1, b.numerator.constant);
  if (a.is_constant()) return affine(b, 1, a.numerator.constant);
  Maybe left = flattened(a);
  Maybe right = flattened(b);
  if (!left || !right) return std::nullopt;
  const auto is_fixed = [](const Quantity& each) {
    return each.numerator.factors.empty() && each.denominator.factors.empty();
  };
  if (is_fixed(*left)) std::swap(left, right);
  if (!is_fixed(*right) && left->denominator != right->denominator) return std::nullopt;
  return Quantity{
      .numerator = left->numerator.plus(is_fixed(*right) ? left->denominator.times(right->numerator.constant)
                                                         : right->numerator),
      .denominator = left->denominator,
      .error = left->error + right->error,
      .magnitude = left->magnitude + right->magnitude,
      .rounds_doubles = left->rounds_doubles || right->rounds_doubles};
}

Maybe product_of(const Quantity& a, const Quantity& b) {
  if (b.is_constant()) return affine(a, b.numerator.constant, 0);
  return a.is_constant() ? affine(b, a.numerator.constant, 0) : std::nullopt;
}

Maybe negated(const Maybe& value) { return value ? affine(*value, -1, 0) : std::nullopt; }

// `operation` gives the value wherever neither operand is null.
template <class Operation>
Maybe strictly(repair::Circuit& circuit, const Maybe& a, const Maybe& b, Operation operation) {
  if (!a || !b) return std::nullopt;
  const Literal defined = circuit.both(a->defined, b->defined);
  Maybe result = defined == repair::kFalse ? Quantity() : operation(*a, *b);
  if (!result || !std::isfinite(result->magnitude + result->error)) return std::nullopt;
  result->defined = defined;
  result->is_zero_if_null = false;
  return a->is_double || b->is_double ? as_double(*result) : result;
}

Maybe converted(Maybe value, const Expr& cast) {
  const Type& type = std::get<Type>(cast->payload);
  if (!value || type.kind == TypeKind::Text) return value;
  if (type.kind == TypeKind::Double) return as_double(*value);
  const bool was_double = std::exchange(value->is_double, false);
  value->scale = type.scale;
  if (cast->op != Op::Cast) return value;
  return rounded(*value,
                 was_double && type.kind == TypeKind::Integer ? Step::Kind::NearestEven : Step::Kind::Nearest,
                 unit_for(type.scale));
}

// A sum is zero where it has no terms, and no step moves zero unless it adds something.
Maybe coalesced(Maybe value, const Maybe& other) {
  if (!value || value->defined == repair::kTrue) return value;
  if (value->defined == repair::kFalse) return other;
  const bool is_zero = other && other->defined == repair::kTrue && other->is_constant() &&
                       other->numerator.constant.sign() == 0;
  if (!is_zero || !value->is_zero_if_null || !value->denominator.factors.empty()) return std::nullopt;
  value->defined = repair::kTrue;
  return value;
}

}  // namespace

Linear Linear::times(const Fraction& factor) const {
  if (factor.sign() == 0) return {};
  Linear product{factors, constant * factor};
  for (auto& [sum, own] : product.factors) own = own * factor;
  return product;
}

Linear Linear::plus(const Linear& other) const {
  Linear both{factors, constant + other.constant};
  for (const auto& [sum, factor] : other.factors) both.factors[sum] = both.factors[sum] + factor;
  std::erase_if(both.factors, [](const auto& each) { return each.second.sign() == 0; });
  return both;
}

Exact Linear::common_denominator() const {
  Exact common = constant.denominator();
  for (const auto& [sum, factor] : factors) common = common * (factor * common).denominator();
  return common;
}

Interval Linear::range(const repair::Circuit& circuit) const {
  Interval values{constant, constant};
  for (const auto& [sum, factor] : factors) {
    const repair::Weighting& own = *circuit.weighting(sum);
    values.low = values.low + (factor * (factor.sign() < 0 ? own.ceiling : own.floor));
    values.high = values.high + (factor * (factor.sign() < 0 ? own.floor : own.ceiling));
  }
  return values;
}

// The numerator less the value times the denominator is a whole number of units.
Fraction Quantity::distance_around(const Fraction& value, const repair::Circuit& circuit) const {
  return 1 /
         (denominator.range(circuit).high * numerator.plus(denominator.times(-value)).common_denominator());
}

Literal is_positive(repair::Circuit& circuit, const Linear& form, bool strictly,
                    std::optional<repair::Level> level) {
  const Linear whole = form.times(form.common_denominator());
  std::vector<repair::Weighted> sums;
  for (const auto& [sum, factor] : whole.factors) sums.push_back({sum, factor.numerator()});
  return circuit.inequality(sums, whole.constant.numerator() - (strictly ? 1 : 0), std::move(level));
}

bool Quantity::has_long_sum(const repair::Circuit& circuit) const {
  const auto is_long = [&](const auto& each) { return circuit.has_long_sum(each.first); };
  return std::ranges::any_of(numerator.factors, is_long) || std::ranges::any_of(denominator.factors, is_long);
}

Maybe quantity_of(const Value& number) {
  if (is_null(number)) return Quantity{.defined = repair::kFalse};
  const auto fraction = fraction_of(number);
  if (!fraction) return std::nullopt;
  const auto* decimal = std::get_if<Decimal>(&number);
  return Quantity{.numerator = {{}, *fraction},
                  .magnitude = magnitude_of(*fraction),
                  .scale = decimal == nullptr ? 0 : decimal->scale,
                  .is_double = std::holds_alternative<double>(number)};
}

// It is exact, as a comparison is.
Maybe difference(const Quantity& a, const Quantity& b) {
  const Maybe opposite = negated(b);
  return opposite ? sum_of(a, *opposite) : std::nullopt;
}

bool is_arithmetic(const Expr& expr) {
  static const std::set<std::string> others{"divide", "divide_by_constant", "divide_decimal", "divide_double",
                                            "nullif", "significant_text"};
  if (!varies(expr)) return true;
  switch (expr->op) {
    case Op::Varying: return Varying::in(expr).kind == Varying::Kind::Additive;
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Negate:
    case Op::Widen:
    case Op::Align: break;
    case Op::Coalesce:
      if (expr->args.size() != 2) return false;
      break;
    case Op::Cast:
      if (std::get<Type>(expr->payload).kind == TypeKind::Text) return false;
      break;
    case Op::Function:
      if (const std::string& name = std::get<algebra::Function>(expr->payload).name;
          !others.contains(name) && !monotone_functions().contains(name))
        return false;
      break;
    default: return false;
  }
  return std::ranges::all_of(expr->args, is_arithmetic);
}

Value Quantities::value_of(const Expr& leaf, std::size_t row) const {
  const auto* fixed = std::get_if<algebra::Constant>(&leaf->payload);
  return fixed != nullptr ? fixed->value
                          : rows_->columns[std::get<algebra::ColumnRef>(leaf->payload).index].value(row);
}

std::int64_t Quantities::smallest_group(const Exprs& nodes, std::size_t row) const {
  std::set<std::pair<std::size_t, std::int64_t>> sizes;
  for (const Expr& node : nodes) {
    if (const std::int64_t number = group_of(node, row); number != 0)
      sizes.emplace(groups_->at(number).end - groups_->at(number).first, number);
  }
  return sizes.begin()->second;
}

Maybe Quantities::of_total(std::int64_t number, std::size_t aggregate) {
  const auto [known, is_new] = totals_.try_emplace({number, aggregate});
  const std::optional<Total> total = is_new ? groups_->total(groups_->at(number), aggregate) : std::nullopt;
  if (!total) return known->second;
  const Fraction unit =
      unit_for(total->type.scale) / Exact::power_of_two(static_cast<unsigned>(-total->exponent));
  Quantity made{.numerator = {{}, unit * total->settled.value_or(0)},
                .defined = total->defined,
                .scale = total->type.scale,
                .is_zero_if_null = total->settled.value_or(0).sign() == 0};
  if (const Literal sum = groups_->sum_of(total->terms); sum != 0) made.numerator.factors[sum] = unit;
  const Interval range = made.numerator.range(groups_->formulas().circuit());
  made.magnitude = std::max(magnitude_of(range.low), magnitude_of(range.high));
  if (!std::isfinite(made.magnitude)) return std::nullopt;
  return known->second = total->type.kind == TypeKind::Double ? as_double(made) : made;
}

// A divisor that can be zero is left to the cases, where it raises the error.
Maybe Quantities::quotient(const Quantity& dividend, const Quantity& divisor) {
  if (divisor.is_constant())
    return divisor.numerator.constant.sign() == 0 ? std::nullopt
                                                  : affine(dividend, 1 / divisor.numerator.constant, 0);
  const Maybe upper = flattened(dividend);
  const Maybe lower = flattened(divisor);
  if (!upper || !lower || !upper->denominator.factors.empty() || !lower->denominator.factors.empty())
    return std::nullopt;
  repair::Circuit& circuit = groups_->formulas().circuit();
  // The divisor must stay clear of zero by more than its error.
  const Fraction margin = exactly(2 * lower->error);
  for (const int sign : {1, -1}) {
    const Linear positive = lower->numerator.times(sign);
    const Literal is_clear = is_positive(circuit, positive.plus({{}, -margin}), true);
    if (groups_->formulas().decider().is_possible(
            circuit.all_of(std::array{dividend.defined, divisor.defined, -is_clear})))
      continue;
    const double inverse =
        magnitude_of(1 / least_value(positive, circuit.both(dividend.defined, divisor.defined), margin));
    const double magnitude = upper->magnitude * inverse;
    return Quantity{.numerator = upper->numerator.times(sign),
                    .denominator = positive,
                    .error = 2 * (upper->error + (magnitude * lower->error)) * inverse,
                    .magnitude = lower->error > 0 ? 2 * magnitude : magnitude,
                    .rounds_doubles = upper->rounds_doubles || lower->rounds_doubles};
  }
  return std::nullopt;
}

// A positive bound on a form that is above the margin wherever the condition holds. The unit of a sum of
// doubles is too small to be of use, so there the least value is searched for.
Fraction Quantities::least_value(const Linear& form, Literal condition, const Fraction& margin) {
  Fraction bound = std::max(
      {form.range(groups_->formulas().circuit()).low, Fraction(1, form.common_denominator()), margin});
  if (margin.sign() == 0 || bound > margin * (1U << 30U) ||
      !groups_->formulas().decider().is_possible(condition))
    return bound;
  const Quantity alone{.numerator = form};
  return Ratio(*groups_, alone, condition).end(-1).value;
}

Maybe Quantities::unless_equal(Quantity value, const Quantity& other) const {
  // Rounding to a double takes no other number to zero.
  Quantity unrounded = value;
  if (other.is_constant() && other.numerator.constant.sign() == 0 && value.steps.size() == 1 &&
      value.steps.front().kind == Step::Kind::Binary)
    unrounded.steps.clear();
  const Maybe gap = difference(unrounded, other);
  if (!gap || !gap->is_linear() || other.defined != repair::kTrue) return std::nullopt;
  repair::Circuit& circuit = groups_->formulas().circuit();
  const Literal differs = circuit.either(is_positive(circuit, gap->numerator, true),
                                         is_positive(circuit, gap->numerator.times(-1), true));
  value.defined = circuit.both(value.defined, differs);
  value.is_zero_if_null = false;
  return value;
}

Maybe Quantities::of_function(const std::string& name, const Exprs& args, std::size_t row) {
  Maybe first = read(args[0], row);
  if (!first || first->defined == repair::kFalse) return first;
  if (const auto monotone = monotone_functions().find(name); monotone != monotone_functions().end())
    return rounded(*first, monotone->second,
                   unit_for(args.size() > 1 ? std::get<std::int64_t>(value_of(args[1], row)) : 0));
  if (name == "significant_text") {
    constexpr double kLastDigit = 1e-14;
    first->steps.push_back({.kind = Step::Kind::Significant, .error = first->magnitude * kLastDigit});
    first->magnitude *= 1 + kLastDigit;
    return first;
  }
  const Maybe second = read(args[1], row);
  if (name == "nullif") return second ? unless_equal(*first, *second) : std::nullopt;
  Maybe ratio = strictly(groups_->formulas().circuit(), first, second,
                         [&](const Quantity& a, const Quantity& b) { return quotient(a, b); });
  if (ratio && second && name == "divide_decimal")
    return as_quotient(*ratio, std::max(first->scale, second->scale));
  return ratio && (name == "divide" || name == "divide_by_constant")
             ? rounded(*ratio, Step::Kind::TowardsZero, 1)
             : ratio;
}

Maybe Quantities::read(const Expr& expr, std::size_t row) {
  repair::Circuit& circuit = groups_->formulas().circuit();
  const auto operand = [&](std::size_t position) { return read(expr->args[position], row); };
  switch (expr->op) {
    case Op::Column:
    case Op::Constant: return quantity_of(value_of(expr, row));
    case Op::Varying:
      return group_of(expr, row) == 0 ? operand(0)
                                      : of_total(group_of(expr, row), Varying::in(expr).aggregate);
    case Op::Add: return strictly(circuit, operand(0), operand(1), sum_of);
    case Op::Subtract: return strictly(circuit, operand(0), negated(operand(1)), sum_of);
    case Op::Multiply: return strictly(circuit, operand(0), operand(1), product_of);
    case Op::Negate: return negated(operand(0));
    case Op::Coalesce: return coalesced(operand(0), operand(1));
    case Op::Cast:
    case Op::Widen:
    case Op::Align: return converted(operand(0), expr);
    case Op::Function:
      return is_arithmetic(expr) && varies(expr)
                 ? of_function(std::get<algebra::Function>(expr->payload).name, expr->args, row)
                 : std::nullopt;
    default: return std::nullopt;
  }
}

}  // namespace credence::lineage
