#include "repair/enumerate.h"

#include <algorithm>
#include <limits>
#include <map>

#include "repair/search.h"

namespace credence::repair {
namespace {

std::vector<Presence> listed_ways(const Space& space, Index component, std::span<const Variable> shown) {
  std::vector<Presence> ways(space.component(component).solutions);
  for (Index i = 0; i < ways.size(); ++i) {
    for (const Variable variable : shown) ways[i].push_back((space.presence(variable) >> i) & 1U);
  }
  return ways;
}

std::vector<Presence> searched_ways(Space& space, Index component, std::span<const Variable> shown,
                                    std::size_t most) {
  Circuit circuit;
  Search search(space, circuit);
  std::vector<Presence> ways;
  std::vector<Literal> unlike_earlier;
  while (ways.size() < most && search.find(unlike_earlier, {&component, 1})) {
    Presence& way = ways.emplace_back();
    std::vector<Literal> same;
    for (const Variable variable : shown) {
      way.push_back(search.is_present(variable) ? 1 : 0);
      same.push_back(way.back() != 0 ? literal_of(variable) : -literal_of(variable));
    }
    unlike_earlier.push_back(-circuit.all_of(same));
  }
  return ways;
}

}  // namespace

Enumeration::Enumeration(Space& space, std::span<const Literal> shown, std::size_t limit)
    : places_(space.variables()) {
  std::map<Index, std::vector<Variable>> by_component;
  for (const Literal literal : shown) {
    if (!is_constant(literal))
      by_component[space.component_of(variable_of(literal))].push_back(variable_of(literal));
  }
  limit = std::min<std::size_t>(limit, std::numeric_limits<Index>::max());
  for (const auto& [component, variables] : by_component) {
    space.budget().check();
    // Enough ways to pass the limit, which shows that the list is not complete.
    const std::size_t enough = (limit / size_) + 1;
    std::vector<Presence> ways = space.component(component).searched
                                     ? searched_ways(space, component, variables, enough)
                                     : listed_ways(space, component, variables);
    std::ranges::sort(ways, std::greater());
    ways.erase(std::ranges::unique(ways).begin(), ways.end());
    ways.resize(std::min(ways.size(), enough));
    for (Index i = 0; i < variables.size(); ++i)
      places_[variables[i]] = {static_cast<Index>(wheels_.size()), i};
    wheels_.push_back({std::move(ways), size_});
    size_ *= wheels_.back().ways.size();
  }
  complete_ = size_ <= limit;
  size_ = std::min(size_, limit);
}

bool Enumeration::holds(Literal literal, std::size_t solution) const {
  if (is_constant(literal)) return literal == kTrue;
  const Place place = places_[variable_of(literal)];
  const Wheel& wheel = wheels_[place.wheel];
  return wheel.ways[solution / wheel.stride % wheel.ways.size()][place.position] != 0;
}

}  // namespace credence::repair
