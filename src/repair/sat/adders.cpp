#include "repair/sat/adders.h"

#include <deque>

namespace credence::repair {

namespace {

// Takes the last binary digit off a number that is not negative.
bool take_bit(Exact& number) {
  const Exact half = number / 2;
  const bool is_odd = half + half != number;
  number = half;
  return is_odd;
}

Literal differ(Sat& sat, Literal a, Literal b) {
  return sat.any_of({sat.all_of({a, -b}), sat.all_of({-a, b})});
}

}  // namespace

Binary add_up(Sat& sat, std::span<const Weighted> terms) {
  Binary sum;
  std::deque<std::deque<Literal>> columns;
  for (const auto& [literal, weight] : terms) {
    if (weight.sign() < 0) sum.offset += weight;
    Exact rest = weight.magnitude();
    for (std::size_t column = 0; rest.sign() != 0; ++column) {
      if (column == columns.size()) columns.emplace_back();
      if (take_bit(rest)) columns[column].push_back(weight.sign() < 0 ? -literal : literal);
    }
  }
  for (; !columns.empty(); columns.pop_front()) {
    std::deque<Literal>& column = columns.front();
    const auto take = [&] {
      if (column.empty()) return kFalse;
      const Literal first = column.front();
      column.pop_front();
      return first;
    };
    while (column.size() > 1) {
      const std::array three{take(), take(), take()};
      const auto [a, b, c] = three;
      column.push_back(differ(sat, differ(sat, a, b), c));
      if (columns.size() == 1) columns.emplace_back();
      columns[1].push_back(sat.any_of({sat.all_of({a, b}), sat.all_of({a, c}), sat.all_of({b, c})}));
    }
    sum.bits.push_back(take());
  }
  return sum;
}

Literal is_not_negative(Sat& sat, const Binary& number) {
  if (number.offset.sign() >= 0) return kTrue;
  Exact needed = -number.offset;
  Literal enough = kTrue;  // As far as the lower bits go.
  for (const Literal bit : number.bits)
    enough = take_bit(needed) ? sat.all_of({bit, enough}) : sat.any_of({bit, enough});
  return needed.sign() == 0 ? enough : kFalse;
}

}  // namespace credence::repair
