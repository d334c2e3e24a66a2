// What SQL's rounding does to an exact ratio. `7 / 3.0 * 3` is not 7, so a shortcut that reasons about exact
// ratios must show that rounding cannot change its result. This file gives the bounds for that: forwards, the
// values that SQL can compute from a ratio, and backwards, the ratios for which a comparison is in doubt.

#pragma once

#include <optional>
#include <span>

#include "base/fraction.h"

namespace credence::lineage {

using base::Exact;
using base::Fraction;

// One operation of SQL on a number. Each is monotone, except that a quotient keeps more digits for some
// operands than for others.
struct Step {
  enum class Kind : std::uint8_t {
    Affine,
    Quotient,     // Of decimals: to about sixteen digits, and to at most twenty after the point.
    Binary,       // To the nearest double.
    Significant,  // To fifteen digits, as a double is when it becomes a decimal.
    // These five round to a multiple of `factor`.
    Nearest,
    NearestEven,
    TowardsZero,
    Down,
    Up,
    Sign,
  };

  // Whether it only loses last digits.
  [[nodiscard]] bool is_slight() const { return kind >= Kind::Quotient && kind <= Kind::Significant; }

  Kind kind = Kind::Affine;
  Fraction factor = 1;
  Fraction offset;
  double error = 0;  // The most by which a slight step moves its input.
  int scale = 0;     // The most digits after the point in an operand of a quotient.
};

struct Interval {
  Fraction low;
  Fraction high;
};

// That a number is at least this value, or above it; or if `is_negated`, that it is not.
struct Threshold {
  Fraction value;
  bool is_strict = false;
  bool is_negated = false;

  [[nodiscard]] bool is_reached_by(const Fraction& number) const {
    return is_strict ? number > value : number >= value;
  }
  [[nodiscard]] bool holds_of(const Fraction& number) const { return is_reached_by(number) != is_negated; }
};

// A threshold on the input of some steps that says the same as one on their output, for any input outside
// the band. Without a band it does so for all.
struct Preimage {
  Threshold threshold;
  std::optional<Interval> band;
};

// In these two, what goes into the steps is off from the input by at most `error`.
Interval image(const Fraction& input, double error, std::span<const Step> steps);
// Nothing if a step has no simple inverse.
std::optional<Preimage> preimage(const Threshold& output, double error, std::span<const Step> steps);

// The fewest digits after the point that a quotient of at most this magnitude keeps.
int quotient_digits(const Fraction& magnitude);
// The fraction with the least denominator.
Fraction simplest_in(const Interval& interval);

Fraction unit_for(std::int64_t digits);
// Of a finite double.
Fraction exactly(double number);
// A double that is no less than the number's magnitude.
double magnitude_of(const Fraction& number);

}  // namespace credence::lineage
