// An integer of any size, for sums that must never round or overflow. It stays in 128 bits where it can, and
// turns to GMP where it cannot.
#pragma once

#include <compare>
#include <cstddef>
#include <memory>
#include <optional>

#include "credence/value.h"

namespace credence::base {

class Exact {
 public:
  Exact(Int128 number = 0) : small_(number) {}

  friend Exact operator+(const Exact& a, const Exact& b) {
    Int128 sum = 0;
    return a.big_ || b.big_ || __builtin_add_overflow(a.small_, b.small_, &sum) ? apply('+', a, b) : sum;
  }
  friend Exact operator-(const Exact& a, const Exact& b) {
    Int128 rest = 0;
    return a.big_ || b.big_ || __builtin_sub_overflow(a.small_, b.small_, &rest) ? apply('-', a, b) : rest;
  }
  friend Exact operator*(const Exact& a, const Exact& b) {
    Int128 product = 0;
    return a.big_ || b.big_ || __builtin_mul_overflow(a.small_, b.small_, &product) ? apply('*', a, b)
                                                                                    : product;
  }
  // Towards zero. The divisor must not be zero.
  friend Exact operator/(const Exact& a, const Exact& b) {
    return a.big_ || b.big_ || b.small_ <= 0 ? apply('/', a, b) : a.small_ / b.small_;
  }
  friend std::strong_ordering operator<=>(const Exact& a, const Exact& b) {
    return a.big_ || b.big_ ? (a - b).sign() <=> 0 : a.small_ <=> b.small_;
  }
  friend bool operator==(const Exact& a, const Exact& b) { return (a <=> b) == 0; }
  Exact operator-() const { return Exact() - *this; }
  Exact& operator+=(const Exact& other) { return *this = *this + other; }
  Exact& operator-=(const Exact& other) { return *this = *this - other; }

  [[nodiscard]] int sign() const {
    return big_ ? big_sign() : static_cast<int>(small_ > 0) - static_cast<int>(small_ < 0);
  }
  [[nodiscard]] Exact magnitude() const { return sign() < 0 ? -*this : *this; }
  [[nodiscard]] std::optional<Int128> narrow() const { return big_ ? std::nullopt : std::optional(small_); }
  // The double that is nearest to it times two to that power.
  [[nodiscard]] double to_double(int exponent) const;

  static Exact power_of_two(unsigned exponent);
  // Not negative.
  static Exact gcd(const Exact& a, const Exact& b);

 private:
  struct Big;
  static Exact apply(char operation, const Exact& a, const Exact& b);
  [[nodiscard]] int big_sign() const;

  Int128 small_;
  std::shared_ptr<const Big> big_;  // Null if it fits in `small_`.
};

}  // namespace credence::base
