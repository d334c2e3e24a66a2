#include "repair/enumerate.h"

#include <algorithm>
#include <limits>

#include "repair/ways.h"

namespace credence::repair {

Enumeration::Enumeration(Space& space, std::span<const Literal> shown, std::size_t limit) {
  Ways ways(space, {shown.begin(), shown.end()});
  limit = std::min<std::size_t>(limit, std::numeric_limits<Index>::max());
  for (Index factor = 0; factor < ways.factors(); ++factor) {
    Index position = 0;
    for (const Literal literal : ways.literals(factor)) places_[literal] = {factor, position++};
    // Enough ways to pass the limit, which shows that the list is not complete.
    wheels_.push_back({ways.list(factor, (limit / size_) + 1), size_});
    size_ *= wheels_.back().ways.size();
  }
  complete_ = size_ <= limit;
  size_ = std::min(size_, limit);
}

bool Enumeration::holds(Literal literal, std::size_t solution) const {
  if (is_constant(literal)) return literal == kTrue;
  const Place place = places_.at(literal);
  const Wheel& wheel = wheels_[place.wheel];
  return wheel.ways[solution / wheel.stride % wheel.ways.size()][place.position] != 0;
}

}  // namespace credence::repair
