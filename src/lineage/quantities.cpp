#include "lineage/quantities.h"

#include <algorithm>
#include <set>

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
      {"round", Nearest}, {"round_to", Nearest}, {"trunc", TowardsZero},   {"trunc_to", TowardsZero},
      {"floor", Down},    {"ceil", Up},          {"round_double", Rising}, {"sign", Rising}};
  return all;
}

Fraction unit_for(std::int64_t digits) {
  const Exact power = types::power_of_ten(static_cast<int>(std::abs(digits)));
  return digits < 0 ? Fraction(power) : Fraction(1, power);
}

Quantity rounded(Quantity value, Step::Kind kind, const Fraction& unit) {
  const bool is_whole = value.is_linear() && value.numerator.times(1 / unit).common_denominator() == 1;
  if (!is_whole || kind == Step::Kind::Rising) value.steps.push_back({kind, unit, 0});
  return value;
}

Maybe affine(Quantity value, const Fraction& factor, const Fraction& offset) {
  value.is_zero_if_null = value.is_zero_if_null && offset.sign() == 0;
  if (value.steps.empty()) {
    value.numerator = value.numerator.times(factor).plus(value.denominator.times(offset));
  } else if (factor.sign() != 0) {
    value.steps.push_back({Step::Kind::Affine, factor, offset});
  } else {
    return std::nullopt;
  }
  return value;
}

Maybe inheriting(Maybe result, const Quantity& a, const Quantity& b) {
  if (!result) return result;
  result->is_double = a.is_double || b.is_double;
  result->is_rough = result->is_rough || a.is_rough || b.is_rough;
  result->is_zero_if_null = false;
  return result;
}

// Without steps, if they only round quotients and are affine.
Maybe flattened(const Quantity& value) {
  Maybe flat = value;
  flat->steps.clear();
  for (const Step& step : value.steps) {
    if (!flat || (step.kind != Step::Kind::Affine && step.kind != Step::Kind::Quotient)) return std::nullopt;
    flat->is_rough = true;
    flat = affine(*flat, step.factor, step.offset);
  }
  return flat;
}

// These two leave `defined` to the caller.
Maybe sum_of(const Quantity& a, const Quantity& b) {
  if (b.is_constant()) return affine(a, 1, b.numerator.constant);
  if (a.is_constant()) return affine(b, 1, a.numerator.constant);
  const Maybe left = flattened(a);
  const Maybe right = flattened(b);
  if (!left || !right) return std::nullopt;
  if (left->is_constant() || right->is_constant()) return inheriting(sum_of(*left, *right), *left, *right);
  if (left->denominator != right->denominator) return std::nullopt;
  return inheriting(Quantity{left->numerator.plus(right->numerator), left->denominator}, *left, *right);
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
  Maybe result = defined == repair::kFalse ? Quantity() : inheriting(operation(*a, *b), *a, *b);
  if (result) result->defined = defined;
  return result;
}

Maybe converted(Maybe value, const Expr& cast) {
  if (!value) return value;
  const Type& type = std::get<Type>(cast->payload);
  if (type.kind == TypeKind::Double) value->is_double = true;
  if (cast->op != Op::Cast || type.kind == TypeKind::Double) return value;
  // A double is rounded to the even integer.
  return rounded(
      *value, value->is_double && type.kind == TypeKind::Integer ? Step::Kind::Rising : Step::Kind::Nearest,
      unit_for(type.scale));
}

Maybe coalesced(Maybe value, const Maybe& other) {
  if (!value || value->defined == repair::kTrue) return value;
  if (value->defined == repair::kFalse) return other;
  const bool is_zero = other && other->defined == repair::kTrue && other->is_constant() &&
                       other->numerator.constant.sign() == 0;
  if (!is_zero || !value->is_zero_if_null || !value->is_linear()) return std::nullopt;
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
  return Quantity{.numerator = {{}, {fraction->first, fraction->second}},
                  .is_double = std::holds_alternative<double>(number)};
}

Maybe difference(const Quantity& a, const Quantity& b) {
  const Maybe opposite = negated(b);
  return opposite ? inheriting(sum_of(a, *opposite), a, b) : std::nullopt;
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
                .is_double = total->type.kind == TypeKind::Double,
                .is_zero_if_null = total->settled.value_or(0).sign() == 0};
  if (const Literal sum = groups_->sum_of(total->terms); sum != 0) made.numerator.factors[sum] = unit;
  return known->second = made;
}

// A divisor that can be zero is left to the cases, where it raises the error.
Maybe Quantities::quotient(const Quantity& dividend, const Quantity& divisor) {
  if (divisor.is_constant())
    return divisor.numerator.constant.sign() == 0 ? std::nullopt
                                                  : affine(dividend, 1 / divisor.numerator.constant, 0);
  if (!dividend.is_linear() || !divisor.is_linear()) return std::nullopt;
  repair::Circuit& circuit = groups_->formulas().circuit();
  for (const int sign : {1, -1}) {
    const Literal has_sign = is_positive(circuit, divisor.numerator.times(sign), true);
    if (!groups_->formulas().decider().is_possible(
            circuit.all_of(std::array{dividend.defined, divisor.defined, -has_sign})))
      return Quantity{dividend.numerator.times(sign), divisor.numerator.times(sign)};
  }
  return std::nullopt;
}

Maybe Quantities::unless_equal(Quantity value, const Quantity& other) const {
  const Maybe gap = difference(value, other);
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
  if (name == "significant_text") return first;
  const Maybe second = read(args[1], row);
  if (name == "nullif") return second ? unless_equal(*first, *second) : std::nullopt;
  Maybe ratio = strictly(groups_->formulas().circuit(), first, second,
                         [&](const Quantity& a, const Quantity& b) { return quotient(a, b); });
  if (ratio && name == "divide_decimal") ratio->steps.push_back({Step::Kind::Quotient});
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
