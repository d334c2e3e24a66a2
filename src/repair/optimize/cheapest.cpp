// "The row stays as it is" is a soft literal that weighs the row's cost. The soft literals that MaxSAT leaves
// hold in the cheapest candidates and in no other, so later solvers need no sum of costs.

#include "repair/optimize/cheapest.h"

#include <algorithm>
#include <array>

#include "repair/optimize/maxsat.h"
#include "repair/sat/encoding.h"

namespace credence::repair {
namespace {

// Rows of different sides are never both kept, which MaxSAT would find pair by pair. With the
// weights in falling order, keeping the i-th is worth the steps down from there, and so is "one of the first
// i is kept".
void merge_rivals(const Problem& component, const GroundConstraint& block, Circuit& circuit,
                  SoftLiterals& soft) {
  std::vector<std::pair<Exact, Literal>> rivals;
  for (Index list = block.first; list < block.end; ++list) {
    const auto kept = std::ranges::find_if(component.lists[list], [&](Row row) {
      return component.stored[row] != 0 && soft.contains(-literal_of(row));
    });
    if (kept != component.lists[list].end())
      rivals.emplace_back(soft.extract(-literal_of(*kept)).mapped(), -literal_of(*kept));
  }
  std::ranges::sort(rivals, std::greater());
  std::vector<Literal> any;
  for (std::size_t i = 0; i < rivals.size(); ++i) {
    any.push_back(rivals[i].second);
    const Exact step = rivals[i].first - (i + 1 < rivals.size() ? rivals[i + 1].first : 0);
    if (step == 0) continue;
    any = {circuit.any_of(any)};
    soft[any.front()] += step;
  }
}

}  // namespace

Cheapest find_cheapest(const Problem& component, const base::Budget& budget) {
  constexpr Index kManySides = 8;
  Cheapest cheapest;
  SoftLiterals soft;
  for (Row row = 0; row < component.rows(); ++row) {
    if (component.costs[row] > 0) soft[-literal_of(row)] = component.costs[row];
  }
  for (const GroundConstraint& each : component.constraints) {
    if (each.is_block() && each.end - each.first >= kManySides)
      merge_rivals(component, each, cheapest.circuit, soft);
  }

  Sat sat(budget);
  Encoding encoding(sat, component);
  std::vector<Literal> gates;
  Exact lost;
  find_least_loss(
      soft, cheapest.circuit,
      [&](std::span<const Literal> asked) -> std::optional<std::vector<Literal>> {
        std::vector<Literal> assumptions;
        for (const Literal literal : asked)
          assumptions.push_back(encoding.encode(literal, cheapest.circuit, gates));
        if (sat.solve(assumptions)) return std::nullopt;
        std::vector<Literal> failed;
        for (std::size_t i = 0; i < asked.size(); ++i) {
          if (sat.failed(assumptions[i])) failed.push_back(asked[i]);
        }
        return failed;
      },
      lost);
  for (const auto& [literal, weight] : soft) cheapest.literals.push_back(literal);
  return cheapest;
}

}  // namespace credence::repair
