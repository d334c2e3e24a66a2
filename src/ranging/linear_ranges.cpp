// A ratio with a positive divisor is at most r exactly if its dividend, less r times its divisor, is never
// positive. Where it is positive, there is a solution with a greater ratio, and that is the next r
// (Dinkelbach, 1967).

#include "ranging/linear_ranges.h"

#include "ranging/programs.h"
#include "types/value_text.h"

namespace credence::ranging {

namespace {

// Null, an open end, if it does not fit.
Value end_of(const Fraction& number, const Type& type, Rounding rounding) {
  try {
    return number_of(number, type, rounding);
  } catch (const Error&) {
    return Null();
  }
}

class Ratio {
 public:
  Ratio(Ranger& ranger, const Operand& dividend, const Operand& divisor, const Type& type, Literal given)
      : ranger_(&ranger), operands_{dividend, divisor}, type_(type), given_(given) {}

  std::optional<Range> range() {
    const std::optional<Linear> upper = Linear::of(operands_[0]);
    const std::optional<Linear> lower = Linear::of(operands_[1]);
    if (!upper || !lower || upper->error.sign() != 0 || lower->error.sign() != 0) return std::nullopt;
    const Enclosure divisors = ranger_->bounds(operands_[1], given_).outer;
    if (!divisors.is_bounded() || exact_value(divisors.low).sign() * exact_value(divisors.high).sign() <= 0)
      return std::nullopt;
    sign_ = exact_value(divisors.low).sign();
    dividend_ = upper->times(sign_);
    divisor_ = lower->times(sign_);
    const std::optional<Peak> start = ranger_->programs().greatest(combined(0, 1), given_);
    if (!start || !start->totals) return std::nullopt;
    Range made{Enclosure::between(Null(), Null()), {}};
    for (const int direction : {-1, 1}) {
      const std::optional<Peak> peak = climb(*start, direction);
      if (!peak || !peak->totals) return std::nullopt;
      const Totals& totals = *peak->totals;
      const Value value = quotient_of(value_at(operands_[0], totals), value_at(operands_[1], totals), type_);
      if (peak->is_real) made.reached.add(value);
      const Fraction ratio = dividend_.at(totals) / divisor_.at(totals);
      made.outer.end(direction) = is_rounded_alike(ratio, value, direction)
                                      ? value
                                      : end_of(ratio + (rounding_error(ratio) * direction), type_,
                                               direction > 0 ? Rounding::Up : Rounding::Down);
    }
    return made;
  }

 private:
  static Fraction rounding_error(const Fraction& ratio) {
    constexpr int kDigits = 15;
    return (ratio * ratio.sign() / Exact(types::power_of_ten(kDigits))) +
           Fraction(1, types::power_of_ten(types::kLooseScale));
  }

  [[nodiscard]] Linear combined(const Fraction& of_dividend, const Fraction& of_divisor) const {
    Linear form = dividend_.times(of_dividend);
    form.add(divisor_, of_divisor);
    return form;
  }

  [[nodiscard]] std::optional<Peak> climb(Peak best, int direction) const {
    while (best.totals && divisor_.at(*best.totals).sign() > 0) {
      const Fraction ratio = dividend_.at(*best.totals) / divisor_.at(*best.totals);
      const std::optional<Peak> next =
          ranger_->programs().greatest(combined(direction, -ratio * direction), given_, Fraction(0));
      if (!next) return std::nullopt;
      if (next->ceiling.sign() <= 0) return best;
      best = *next;
    }
    return std::nullopt;
  }

  // Whether all quotients of operands within these ends keep equally many digits.
  [[nodiscard]] static bool keeps_scale(const Enclosure& dividends, const Enclosure& divisors) {
    if (!dividends.is_bounded() || !divisors.is_bounded()) return false;
    if (exact_value(dividends.low).sign() != exact_value(dividends.high).sign()) return false;
    const int scale = quotient_scale(dividends.low, divisors.low);
    return scale == quotient_scale(dividends.low, divisors.high) &&
           scale == quotient_scale(dividends.high, divisors.low) &&
           scale == quotient_scale(dividends.high, divisors.high);
  }

  // The digits that a quotient of decimals keeps depend on its operands, so a lesser ratio can be rounded to
  // more. That takes one within the rounding error, and a steep objective shows which divisors those have.
  [[nodiscard]] bool is_rounded_alike(const Fraction& ratio, const Value& value, int direction) const {
    const Enclosure divisors = ranger_->bounds(operands_[1], given_).outer;
    if (type_.kind != TypeKind::Decimal || exact_value(value) == ratio ||
        keeps_scale(ranger_->bounds(operands_[0], given_).outer, divisors))
      return true;
    constexpr int kSteep = 1'000'000;
    const Fraction slack = rounding_error(ratio) * exact_value(divisors.end(sign_)) * sign_;
    Enclosure near_dividends;
    Enclosure near_divisors;
    const auto type_of = [](const Operand& operand) {
      return operand.varies() ? operand.term->type() : types::type_of(operand.constant);
    };
    for (const int side : {-1, 1}) {
      const std::optional<Peak> peak = ranger_->programs().greatest(
          combined(direction * kSteep, Fraction(side) - (ratio * direction * kSteep)), given_);
      if (!peak) return false;
      // Each operand is a whole number of its units.
      near_divisors.add(end_of((peak->ceiling + (slack * kSteep)) * side * sign_, type_of(operands_[1]),
                               Rounding::Nearest));
    }
    for (const int side : {-1, 1}) {
      for (const int off : {-1, 1}) {
        if (near_divisors.has_null) return false;
        near_dividends.add(end_of((ratio * exact_value(near_divisors.end(side))) + (slack * off),
                                  type_of(operands_[0]), Rounding::Nearest));
      }
    }
    return !near_dividends.has_null && keeps_scale(near_dividends, near_divisors);
  }

  Ranger* ranger_;
  std::array<Operand, 2> operands_;
  Type type_;
  Literal given_;
  int sign_ = 1;
  Linear dividend_;  // Both times the sign of the divisor.
  Linear divisor_;
};

}  // namespace

Value value_at(const Operand& operand, const Totals& totals) {
  return operand.varies() ? operand.term->value_at(totals) : operand.constant;
}

std::pair<Fraction, Fraction> rough_ends(const Linear& form) {
  std::pair ends{form.constant - form.error, form.constant + form.error};
  for (const auto& [stretch, factor] : form.parts) {
    Exact gains;
    Exact losses;
    for (const repair::Weighted& term : stretch.terms())
      (term.weight.sign() * factor.sign() > 0 ? gains : losses) += term.weight;
    ends = {ends.first + (factor * losses), ends.second + (factor * gains)};
  }
  return ends;
}

std::optional<std::pair<Fraction, Fraction>> linear_ends(Ranger& ranger, const Linear& form, Literal given) {
  if (!ranger.space().take(base::Shortcut::LinearRanges)) return rough_ends(form);
  const std::optional<Peak> least = ranger.programs().greatest(form.times(-1), given, {}, false);
  const std::optional<Peak> most = ranger.programs().greatest(form, given, {}, false);
  if (!least || !most) return std::nullopt;
  return std::pair(-least->ceiling - form.error, most->ceiling + form.error);
}

Range linear_range(Ranger& ranger, const Term& term, Literal given) {
  const Linear& form = *term.linear();
  if (!ranger.space().take(base::Shortcut::LinearRanges)) {
    const auto [low, high] = rough_ends(form);
    return {
        Enclosure::between(end_of(low, term.type(), Rounding::Down), end_of(high, term.type(), Rounding::Up)),
        {}};
  }
  Range made{Enclosure::between(Null(), Null()), {}};
  for (const int direction : {-1, 1}) {
    const std::optional<Peak> peak = ranger.programs().greatest(form.times(direction), given);
    if (!peak) return {};
    made.outer.end(direction) = end_of((peak->ceiling + form.error) * direction, term.type(),
                                       direction > 0 ? Rounding::Down : Rounding::Up);
    if (!peak->totals || !peak->is_real) continue;
    const Value value = term.value_at(*peak->totals);
    made.reached.add(value);
    if (form.error.sign() == 0) made.outer.end(direction) = value;
  }
  made.outer.add(made.reached);
  return made;
}

std::optional<Range> ratio_range(Ranger& ranger, const Operand& dividend, const Operand& divisor,
                                 const Type& type, Literal given) {
  return ranger.space().take(base::Shortcut::LinearRanges,
                             [&] { return Ratio(ranger, dividend, divisor, type, given).range(); });
}

}  // namespace credence::ranging
