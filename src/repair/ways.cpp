#include "repair/ways.h"

#include <algorithm>

#include "repair/search.h"
#include "repair/supports.h"
#include "repair/trial.h"

namespace credence::repair {

Ways::Ways(Space& space, std::vector<Literal> literals)
    : space_(&space),
      supports_(std::make_unique<Supports>(space, space.circuit())),
      trial_(std::make_unique<Trial>(space, space.circuit())) {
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

Ways::~Ways() = default;

std::vector<Presence> Ways::try_all(std::span<const Literal> shown, std::span<const Index> components) {
  std::vector<Presence> ways(trial_->combinations(components));
  for (std::size_t first = 0; first < ways.size(); first += 64) {
    trial_->set_combinations(components, first);
    for (const Literal literal : shown) {
      const std::uint64_t holds = trial_->evaluate(literal);
      for (std::size_t i = first; i < std::min(first + 64, ways.size()); ++i)
        ways[i].push_back((holds >> (i - first)) & 1U);
    }
  }
  return ways;
}

std::vector<Presence> Ways::search(std::span<const Literal> shown, std::span<const Index> components,
                                   std::size_t most) {
  const Circuit& circuit = space_->circuit();
  Search search(*space_, circuit);
  std::vector<Presence> ways;
  while (ways.size() < most && search.find({}, components)) {
    Presence& way = ways.emplace_back();
    std::vector<Literal> same;
    for (const Literal literal : shown) {
      way.push_back(
          circuit.evaluate(literal, [&](Variable variable) { return search.is_present(variable); }) ? 1 : 0);
      same.push_back(way.back() != 0 ? literal : -literal);
    }
    search.exclude(same);
  }
  return ways;
}

std::vector<Presence> Ways::list(Index factor, std::size_t most) {
  space_->budget().check();
  const std::vector<Index> components = supports_->of(factors_[factor]);
  std::vector<Presence> ways = try_all(factors_[factor], components);
  if (ways.empty()) ways = search(factors_[factor], components, most);
  std::ranges::sort(ways, std::greater());
  ways.erase(std::ranges::unique(ways).begin(), ways.end());
  ways.resize(std::min(ways.size(), most));
  return ways;
}

std::optional<std::size_t> Ways::count(Index factor, std::size_t most) {
  const std::span<const Literal> shown = factors_[factor];
  if (std::ranges::all_of(shown, [](Literal each) { return each > 0 && !is_gate(each); })) {
    // One group keeps exactly one class, and after twins are merged a class is one row.
    const Component& only = space_->component(space_->component_of(variable_of(shown.front())));
    if (only.searched && only.searched->denial && only.searched->problem.instances.size() == 1 &&
        only.searched->problem.instances.front().is_group()) {
      return std::min<std::size_t>(shown.size() + 1, only.size);
    }
  }
  const std::size_t found = list(factor, std::max(most, most + 1)).size();
  return found > most ? std::nullopt : std::optional(found);
}

}  // namespace credence::repair
