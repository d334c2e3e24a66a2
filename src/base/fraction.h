// An exact fraction, in lowest terms.
#pragma once

#include <string_view>

#include "base/exact.h"

namespace credence::base {

class Fraction {
 public:
  Fraction(int whole = 0) : numerator_(whole) {}
  Fraction(Exact whole) : numerator_(std::move(whole)) {}
  // The denominator must not be zero.
  Fraction(const Exact& numerator, const Exact& denominator) : numerator_(numerator) {
    if (denominator == 1) return;
    const Exact common = Exact::gcd(numerator, denominator) * denominator.sign();
    numerator_ = numerator / common;
    denominator_ = denominator / common;
  }

  // A number as it is written, such as `-12.5` or `1e-05`. Its exponent must be one that a double can have.
  static Fraction spelled(std::string_view text);

  friend Fraction operator+(const Fraction& a, const Fraction& b) {
    return {(a.numerator_ * b.denominator_) + (b.numerator_ * a.denominator_),
            a.denominator_ * b.denominator_};
  }
  friend Fraction operator*(const Fraction& a, const Fraction& b) {
    return {a.numerator_ * b.numerator_, a.denominator_ * b.denominator_};
  }
  friend Fraction operator/(const Fraction& a, const Fraction& b) {
    return {a.numerator_ * b.denominator_, a.denominator_ * b.numerator_};
  }
  friend Fraction operator-(const Fraction& a, const Fraction& b) { return a + -b; }
  Fraction operator-() const { return {-numerator_, denominator_}; }
  friend std::strong_ordering operator<=>(const Fraction& a, const Fraction& b) {
    return a.numerator_ * b.denominator_ <=> b.numerator_ * a.denominator_;
  }
  bool operator==(const Fraction&) const = default;

  [[nodiscard]] const Exact& numerator() const { return numerator_; }
  [[nodiscard]] const Exact& denominator() const { return denominator_; }  // Positive.
  [[nodiscard]] int sign() const { return numerator_.sign(); }
  [[nodiscard]] Exact floor() const {
    return (sign() < 0 ? numerator_ - denominator_ + 1 : numerator_) / denominator_;
  }

 private:
  Exact numerator_;
  Exact denominator_ = 1;
};

}  // namespace credence::base
