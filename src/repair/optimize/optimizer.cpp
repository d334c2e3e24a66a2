// Terms over separate components reach their best independently, so their optima add up. Within a linked
// set, the cheapest method that applies is used.

#include "repair/optimize/optimizer.h"

#include <algorithm>
#include <map>

#include "repair/optimize/maxsat.h"
#include "repair/sat/search.h"

namespace credence::repair {
namespace {

std::vector<Literal> literals_of(std::span<const Weighted> terms) {
  std::vector<Literal> literals(terms.size());
  std::ranges::transform(terms, literals.begin(), &Weighted::literal);
  return literals;
}

// Leaves one term for each literal that is not constant, and returns what the constant ones give.
Int128 combine(std::vector<Weighted>& terms) {
  std::ranges::sort(terms, {}, &Weighted::literal);
  Int128 constant = 0;
  std::vector<Weighted> combined;
  for (const Weighted& term : terms) {
    if (is_constant(term.literal)) {
      constant += term.literal == kTrue ? term.weight : 0;
    } else if (!combined.empty() && combined.back().literal == term.literal) {
      combined.back().weight += term.weight;
    } else {
      combined.push_back(term);
    }
  }
  std::erase_if(combined, [](const Weighted& term) { return term.weight == 0; });
  terms = std::move(combined);
  return constant;
}

Int128 greatest_by_maxsat(std::span<const Weighted> terms, std::span<const Index> components, Space& space,
                          Circuit& circuit) {
  SoftLiterals soft;
  Int128 total = 0;
  for (const auto& [literal, weight] : terms) {
    soft[weight > 0 ? literal : -literal] += weight > 0 ? weight : -weight;
    total += std::max<Int128>(weight, 0);
  }
  Search search(space, circuit);
  return total - least_loss(soft, circuit, [&](std::span<const Literal> asked) {
           return search.find(asked, components) ? std::nullopt : std::optional(search.failed_assumptions());
         });
}

}  // namespace

Int128 Optimizer::greatest(std::vector<Weighted> terms) {
  Int128 total = combine(terms);
  const Lists<Index> sets = supports_.independent_sets(literals_of(terms));
  std::vector<Weighted> linked;
  for (Index set = 0; set < sets.size(); ++set) {
    linked.clear();
    for (const Index position : sets[set]) linked.push_back(terms[position]);
    total += greatest_linked(linked);
  }
  return total;
}

Int128 Optimizer::least(std::vector<Weighted> terms) {
  for (Weighted& term : terms) term.weight = -term.weight;
  return -greatest(std::move(terms));
}

Int128 Optimizer::greatest_linked(std::span<const Weighted> terms) {
  space_->budget().check();
  if (terms.size() == 1) {
    const auto [literal, weight] = terms.front();
    const bool counts = weight > 0 ? decider_->is_possible(literal) : decider_->is_certain(literal);
    return counts ? weight : 0;
  }
  const std::vector<Index> components = supports_.of(literals_of(terms));
  for (const Index id : components) {
    const Searched* searched = space_->component(id).searched;
    if (!space_->takes(base::Shortcut::BlockCases) || searched == nullptr || !searched->keeps_one_row())
      continue;
    if (const std::optional<Int128> best = by_cases(terms, id)) return *best;
  }
  if (space_->takes(base::Shortcut::VariableElimination)) {
    if (const std::optional<Int128> best = greatest_by_elimination(terms, *space_, supports_, simulator_))
      return *best;
  }
  return greatest_by_maxsat(terms, components, *space_, *circuit_);
}

// Each solution keeps exactly one row of the block. If each term needs one of those rows, the terms fall
// apart by row, and the best row wins.
std::optional<Int128> Optimizer::by_cases(std::span<const Weighted> terms, Index block) {
  const Component component = space_->component(block);

  const auto is_member = [&](Literal literal) {
    return literal > 0 && !is_gate(literal) && space_->component_of(variable_of(literal)) == block;
  };
  std::map<Literal, std::vector<Weighted>> cases;
  for (const Weighted& term : terms) {
    std::vector<Literal> rest{term.literal};
    if (term.literal > 0 && is_gate(term.literal))
      rest.assign(circuit_->inputs(term.literal).begin(), circuit_->inputs(term.literal).end());
    const auto member = std::ranges::find_if(rest, is_member);
    if (member == rest.end()) return std::nullopt;
    const Literal row = *member;
    if (std::erase_if(rest, is_member) > 1) continue;  // Two rivals are never both present.
    if (std::ranges::binary_search(supports_.of(rest), block)) return std::nullopt;
    cases[row].push_back({circuit_->all_of(rest), term.weight});
  }
  std::optional<Int128> best;
  if (cases.size() < component.size) best = 0;
  for (auto& [row, own] : cases) {
    const Int128 value = greatest(std::move(own));
    best = std::max(best.value_or(value), value);
  }
  return best;
}

}  // namespace credence::repair
