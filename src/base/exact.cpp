#include "base/exact.h"

#include <gmpxx.h>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "base/assert.h"

namespace credence::base {

struct Exact::Big {
  mpz_class number;

  using Words = std::array<std::uint64_t, 2>;
  __extension__ using Unsigned = unsigned __int128;

  static mpz_class of(const Exact& exact) {
    if (exact.big_) return exact.big_->number;
    const auto bits = static_cast<Unsigned>(exact.small_);
    const auto words = std::bit_cast<Words>(exact.small_ < 0 ? -bits : bits);
    mpz_class made;
    mpz_import(made.get_mpz_t(), words.size(), -1, sizeof(std::uint64_t), 0, 0, words.data());
    if (exact.small_ < 0) made = -made;
    return made;
  }

  static Exact exact(const mpz_class& number) {
    Exact made;
    if (mpz_sizeinbase(number.get_mpz_t(), 2) >= 128) {
      made.big_ = std::make_shared<Big>(Big{number});
      return made;
    }
    Words words{};
    mpz_export(words.data(), nullptr, -1, sizeof(std::uint64_t), 0, 0, number.get_mpz_t());
    return sgn(number) * std::bit_cast<Int128>(words);
  }
};

Exact Exact::apply(char operation, const Exact& a, const Exact& b) {
  switch (operation) {
    case '+': return Big::exact(Big::of(a) + Big::of(b));
    case '-': return Big::exact(Big::of(a) - Big::of(b));
    case '*': return Big::exact(Big::of(a) * Big::of(b));
    default: expect(b.sign() != 0, "a divisor is not zero"); return Big::exact(Big::of(a) / Big::of(b));
  }
}

int Exact::big_sign() const { return sgn(big_->number); }

double Exact::to_double(int exponent) const {
  if (!big_) return std::ldexp(static_cast<double>(small_), exponent);
  // The last bit that is kept tells whether any of the dropped ones is set, which is all that rounding needs.
  const mpz_class whole = abs(big_->number);
  const std::size_t dropped = mpz_sizeinbase(whole.get_mpz_t(), 2) - 64;
  const mpz_class kept = whole >> dropped;
  const std::uint64_t bits = kept.get_ui() | (mpz_scan1(whole.get_mpz_t(), 0) < dropped ? 1U : 0U);
  return sign() * std::ldexp(static_cast<double>(bits), exponent + static_cast<int>(dropped));
}

Exact Exact::power_of_two(unsigned exponent) {
  return exponent < 127 ? static_cast<Int128>(Big::Unsigned{1} << exponent)
                        : Big::exact(mpz_class(1) << exponent);
}

Exact Exact::gcd(const Exact& a, const Exact& b) {
  const auto is_short = [](const Exact& each) {
    return !each.big_ && each.small_ == static_cast<std::int32_t>(each.small_);
  };
  if (is_short(a) && is_short(b))
    return std::gcd(static_cast<std::int64_t>(a.small_), static_cast<std::int64_t>(b.small_));
  return Big::exact(::gcd(Big::of(a), Big::of(b)));
}

}  // namespace credence::base
