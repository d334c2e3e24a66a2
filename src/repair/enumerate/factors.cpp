#include "repair/enumerate/factors.h"

#include <algorithm>

#include "repair/enumerate/simulator.h"
#include "repair/sat/search.h"
#include "repair/sat/supports.h"

namespace credence::repair {

Factors::Factors(Space& space, std::vector<Literal> literals)
    : space_(&space),
      supports_(std::make_unique<Supports>(space, space.circuit())),
      simulator_(std::make_unique<Simulator>(space, space.circuit())) {
  std::erase_if(literals, is_constant);
  std::ranges::sort(literals);
  literals.erase(std::ranges::unique(literals).begin(), literals.end());
  const Lists<Index> sets = supports_->independent_sets(literals);
  factors_ = Lists<Literal>::gather(sets.size(), [&](auto add) {
    for (Index set = 0; set < sets.size(); ++set) {
      for (const Index position : sets[set]) add(set, literals[position]);
    }
  });
}

Factors::~Factors() = default;

std::vector<Presence> Factors::try_all(std::span<const Literal> shown, std::span<const Index> components) {
  std::vector<Presence> assignments(simulator_->combinations(components));
  for (std::size_t first = 0; first < assignments.size(); first += 64) {
    simulator_->set_combinations(components, first);
    for (const Literal literal : shown) {
      const std::uint64_t holds = simulator_->evaluate(literal);
      for (std::size_t i = first; i < std::min(first + 64, assignments.size()); ++i)
        assignments[i].push_back((holds >> (i - first)) & 1U);
    }
  }
  return assignments;
}

std::vector<Presence> Factors::search(std::span<const Literal> shown, std::span<const Index> components,
                                      std::size_t most) {
  const Circuit& circuit = space_->circuit();
  Search search(*space_, circuit);
  std::vector<Presence> assignments;
  while (assignments.size() < most && search.find({}, components)) {
    Presence& assignment = assignments.emplace_back();
    std::vector<Literal> same;
    for (const Literal literal : shown) {
      assignment.push_back(
          circuit.evaluate(literal, [&](Variable variable) { return search.is_present(variable); }) ? 1 : 0);
      same.push_back(assignment.back() != 0 ? literal : -literal);
    }
    search.exclude(same);
  }
  return assignments;
}

std::vector<Presence> Factors::list(Index factor, std::size_t most) {
  space_->budget().check();
  const std::vector<Index> components = supports_->of(factors_[factor]);
  std::vector<Presence> assignments = try_all(factors_[factor], components);
  if (assignments.empty()) assignments = search(factors_[factor], components, most);
  std::ranges::sort(assignments, std::greater());
  assignments.erase(std::ranges::unique(assignments).begin(), assignments.end());
  assignments.resize(std::min(assignments.size(), most));
  return assignments;
}

std::optional<std::size_t> Factors::count(Index factor, std::size_t most) {
  const std::span<const Literal> shown = factors_[factor];
  if (std::ranges::all_of(shown, [](Literal each) { return each > 0 && !is_gate(each); })) {
    const Component only = space_->component(space_->component_of(variable_of(shown.front())));
    if (space_->takes(base::Shortcut::BlockCases) && only.searched != nullptr &&
        only.searched->keeps_one_row())
      return std::min<std::size_t>(shown.size() + 1, only.size);
  }
  const std::size_t found = list(factor, std::max(most, most + 1)).size();
  return found > most ? std::nullopt : std::optional(found);
}

}  // namespace credence::repair
