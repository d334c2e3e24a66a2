#include "lineage/rounding.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "lineage/groups.h"
#include "types/value_text.h"

namespace credence::lineage {
namespace {

using enum Step::Kind;

Fraction absolute(const Fraction& number) { return number.sign() < 0 ? -number : number; }

// The greatest power of the base that is at most the number, which is positive, and its exponent.
std::pair<Fraction, int> leading_power(const Fraction& number, int base) {
  Fraction power = 1;
  int exponent = 0;
  for (; power > number; --exponent) power = power / base;
  for (; power * base <= number; ++exponent) power = power * base;
  return {power, exponent};
}

// The distance between the values of a binary or significant step, around a number that is not zero.
Fraction spacing(Step::Kind kind, const Fraction& number) {
  return kind == Binary ? leading_power(absolute(number), 2).first / Exact::power_of_two(52)
                        : leading_power(absolute(number), 10).first * unit_for(14);
}

Fraction to_multiple(Step::Kind kind, const Fraction& number, const Fraction& unit) {
  const Fraction units = number / unit;
  if (kind == Down || kind == Up) return (kind == Down ? units.floor() : -(-units).floor()) * unit;
  const Fraction raised = absolute(units) + (kind == TowardsZero ? Fraction() : Fraction(1, 2));
  Exact whole = raised.floor();
  if (kind == NearestEven && raised.denominator() == 1 && whole / 2 * 2 != whole) whole -= 1;
  return whole * units.sign() * unit;
}

// PostgreSQL estimates the size of a quotient from the first digits of its operands in base 10,000. Where
// those are equal, the quotient begins with a 1, and may get four digits more.
Interval rounded_quotient(const Fraction& exact, int operand_scale) {
  if (exact.sign() == 0) return {};
  const auto [power, weight] = leading_power(absolute(exact), 10'000);
  const int fewest = 16 - (4 * weight);
  Interval found{to_multiple(Nearest, exact, unit_for(quotient_digits(exact))), {}};
  found.high = found.low;
  for (int digits = quotient_digits(exact) + 1; digits <= types::kLooseScale; ++digits) {
    if (digits > operand_scale &&
        (absolute(exact) >= power * 2 || digits != std::min(fewest + 4, types::kLooseScale)))
      continue;
    const Fraction own = to_multiple(Nearest, exact, unit_for(digits));
    found = {std::min(found.low, own), std::max(found.high, own)};
  }
  return found;
}

Fraction apply(const Step& step, const Fraction& number) {
  if (step.kind == Affine) return (number * step.factor) + step.offset;
  if (step.kind == Sign || number.sign() == 0) return number.sign();
  return step.is_slight() ? to_multiple(NearestEven, number, spacing(step.kind, number))
                          : to_multiple(step.kind, number, step.factor);
}

// The inputs that round to the first value at or beyond the threshold begin halfway from the value before it.
Threshold before_floating(const Step& step, const Threshold& output) {
  if (output.value.sign() == 0) return output;
  const Fraction nudge = spacing(step.kind, output.value) / 64;
  const Fraction start =
      output.is_strict && apply(step, output.value) == output.value ? output.value + nudge : output.value;
  const Fraction first = to_multiple(Up, start, spacing(step.kind, start));
  const Fraction halfway = first - (spacing(step.kind, first - nudge) / 2);
  return {halfway, apply(step, halfway) != first, output.is_negated};
}

// For a quotient, this is right only up to its rounding.
Threshold before(const Step& step, const Threshold& output) {
  if (step.kind == Quotient) return output;
  if (step.is_slight()) return before_floating(step, output);
  if (step.kind == Affine) {
    const bool turns = step.factor.sign() < 0;
    return {(output.value - step.offset) / step.factor, output.is_strict != turns,
            output.is_negated != turns};
  }
  const Fraction units = output.value / step.factor;
  const Fraction least = output.is_strict ? units.floor() + 1 : -(-units).floor();
  if (step.kind == Nearest)
    return {(least - Fraction(1, 2)) * step.factor, least.sign() <= 0, output.is_negated};
  const bool goes_down = step.kind == Down || (step.kind == TowardsZero && least.sign() > 0);
  return {(goes_down ? least : least - 1) * step.factor, !goes_down, output.is_negated};
}

void widen(Preimage& found, const Fraction& margin) {
  const Interval band = found.band.value_or(Interval{found.threshold.value, found.threshold.value});
  found.band = {band.low - margin, band.high + margin};
}

}  // namespace

Interval image(const Fraction& input, double error, std::span<const Step> steps) {
  Interval values{input - exactly(error), input + exactly(error)};
  for (const Step& step : steps) {
    values = step.kind == Quotient ? Interval{rounded_quotient(values.low, step.scale).low,
                                              rounded_quotient(values.high, step.scale).high}
                                   : Interval{apply(step, values.low), apply(step, values.high)};
    if (values.low > values.high) std::swap(values.low, values.high);
  }
  return values;
}

std::optional<Preimage> preimage(const Threshold& output, double error, std::span<const Step> steps) {
  Preimage found{output, std::nullopt};
  for (const Step& step : std::views::reverse(steps)) {
    if (step.kind == Sign || step.kind == NearestEven) return std::nullopt;
    found.threshold = before(step, found.threshold);
    if (found.band) {
      const Fraction first = before(step, {found.band->low, false}).value;
      const Fraction second = before(step, {found.band->high, true}).value;
      found.band = {std::min(first, second), std::max(first, second)};
    }
    if (step.kind != Quotient) continue;
    const Interval near = found.band.value_or(Interval{found.threshold.value, found.threshold.value});
    widen(found, unit_for(quotient_digits(std::max(absolute(near.low), absolute(near.high)) + 1)));
  }
  if (error > 0) widen(found, exactly(error));
  return found;
}

int quotient_digits(const Fraction& magnitude) {
  const int weight = magnitude.sign() == 0 ? -1 : leading_power(absolute(magnitude), 10'000).second;
  return std::clamp(16 - (4 * weight), 0, types::kLooseScale);
}

// By continued fractions.
Fraction simplest_in(const Interval& interval) {
  Fraction whole = interval.low.floor();
  if (whole == interval.low) return whole;
  if (whole + 1 <= interval.high) return whole + 1;
  return whole + (1 / simplest_in({1 / (interval.high - whole), 1 / (interval.low - whole)}));
}

Fraction unit_for(std::int64_t digits) {
  const Exact power = types::power_of_ten(static_cast<int>(std::abs(digits)));
  return digits < 0 ? Fraction(power) : Fraction(1, power);
}

Fraction exactly(double number) { return fraction_of(number).value_or(Fraction()); }

double magnitude_of(const Fraction& number) {
  constexpr double kSlack = 1 + 1e-12;
  return number.numerator().magnitude().to_double(0) / number.denominator().to_double(0) * kSlack;
}

}  // namespace credence::lineage
