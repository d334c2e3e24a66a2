#include "repair/enumerate/enumerate.h"

#include <algorithm>
#include <limits>

#include "repair/enumerate/factors.h"

namespace credence::repair {

Enumeration::Enumeration(Space& space, std::span<const Literal> shown, std::size_t limit) {
  Decider decider(space, space.circuit());
  Factors product(decider, distinct_open({shown.begin(), shown.end()}));
  limit = std::min<std::size_t>(limit, std::numeric_limits<Index>::max());
  for (Index factor = 0; factor < product.sets().size(); ++factor) {
    Index position = 0;
    for (const Literal literal : product.literals_in(factor)) places_[literal] = {factor, position++};
    // Enough assignments to pass the limit, which shows that the list is not complete.
    const std::size_t enough = (limit / size_) + 1;
    digits_.push_back({product.list(factor, enough, enough), size_});
    size_ *= digits_.back().assignments.size();
  }
  complete_ = size_ <= limit;
  size_ = std::min(size_, limit);
}

bool Enumeration::holds(Literal literal, std::size_t solution) const {
  if (is_constant(literal)) return literal == kTrue;
  const Place place = places_.at(literal);
  const Digit& digit = digits_[place.digit];
  return digit.assignments[solution / digit.stride % digit.assignments.size()][place.position] != 0;
}

}  // namespace credence::repair
