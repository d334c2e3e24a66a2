// Each row wishes to stay as it is. What is left of the wishes once their loss is least holds in the cheapest
// candidates and in no other, so later solvers need no sum of costs.
#include "repair/cheapest.h"

#include <algorithm>
#include <array>

#include "repair/encoding.h"
#include "repair/wishes.h"

namespace credence::repair {
namespace {

// Rows of different classes are never both kept, which cores would find pair by pair. With the weights in
// falling order, keeping the i-th is worth the steps down from there, and so is "one of the first i is kept".
void merge_rivals(const Problem& component, const Instance& group, Circuit& circuit, Wishes& wishes) {
  std::vector<std::pair<Int128, Literal>> rivals;
  for (Index list = group.first; list < group.end; ++list) {
    const auto kept = std::ranges::find_if(component.lists[list], [&](Row row) {
      return component.stored[row] != 0 && wishes.contains(-literal_of(row));
    });
    if (kept != component.lists[list].end())
      rivals.emplace_back(wishes.extract(-literal_of(*kept)).mapped(), -literal_of(*kept));
  }
  std::ranges::sort(rivals, std::greater());
  std::vector<Literal> any;
  for (std::size_t i = 0; i < rivals.size(); ++i) {
    any.push_back(rivals[i].second);
    const Int128 step = rivals[i].first - (i + 1 < rivals.size() ? rivals[i + 1].first : 0);
    if (step == 0) continue;
    any = {circuit.any_of(any)};
    wishes[any.front()] += step;
  }
}

}  // namespace

Cheapest find_cheapest(const Problem& component, const model::Budget& budget) {
  constexpr Index kManyClasses = 8;
  Cheapest cheapest;
  Wishes wishes;
  for (Row row = 0; row < component.rows(); ++row) {
    if (component.costs[row] > 0) wishes[-literal_of(row)] = component.costs[row];
  }
  for (const Instance& each : component.instances) {
    if (each.is_group() && each.end - each.first >= kManyClasses)
      merge_rivals(component, each, cheapest.circuit, wishes);
  }

  Sat sat(budget);
  Encoding encoding(sat, component);
  std::vector<Literal> gates;
  least_loss(wishes, cheapest.circuit,
             [&](std::span<const Literal> asked) -> std::optional<std::vector<Literal>> {
               std::vector<Literal> assumptions;
               for (const Literal wish : asked)
                 assumptions.push_back(encoding.encode(wish, cheapest.circuit, gates));
               if (sat.solve(assumptions)) return std::nullopt;
               std::vector<Literal> core;
               for (std::size_t i = 0; i < asked.size(); ++i) {
                 if (sat.failed(assumptions[i])) core.push_back(asked[i]);
               }
               return core;
             });
  for (const auto& [wish, weight] : wishes) cheapest.literals.push_back(wish);
  return cheapest;
}

}  // namespace credence::repair
