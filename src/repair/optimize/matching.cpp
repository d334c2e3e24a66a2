#include "repair/optimize/matching.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <numeric>

namespace credence::repair {

namespace {

// For each term, the components that can make it true. Nothing if the terms are of another form.
std::optional<Lists<Index>> suppliers_of(const Space& space, const Circuit& circuit,
                                         std::span<const Weighted> terms) {
  Lists<Index> suppliers;
  absl::flat_hash_set<Literal> seen;
  absl::flat_hash_map<Index, std::uint64_t> taken;  // The listed solutions that have one of the rows so far.
  for (const auto& [literal, weight] : terms) {
    const Literal absent = -literal;
    std::vector<Index> components;
    for (const Literal lacks :
         circuit.is_conjunction(absent) ? circuit.inputs(absent) : std::span(&absent, 1)) {
      if (weight.sign() < 0 || lacks >= kFalse || is_gate(lacks) || !seen.insert(lacks).second)
        return std::nullopt;
      const Index id = components.emplace_back(space.component_of(variable_of(lacks)));
      const Searched* searched = space.component(id).searched;
      const std::uint64_t having = space.presence(variable_of(lacks));
      if (searched != nullptr ? !searched->keeps_one_row() : (taken[id] & having) != 0) return std::nullopt;
      taken[id] |= having;
    }
    suppliers.add(components);
  }
  return suppliers;
}

// Gives the term a component, if need be by moving other terms to other ones.
bool augment(const Lists<Index>& suppliers, Index term, absl::flat_hash_map<Index, Index>& serves) {
  // For each term that is reached: the component that it would give up, and the term that would get it.
  absl::flat_hash_map<Index, std::pair<Index, Index>> reached{{term, {}}};
  std::vector<Index> queue{term};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (Index component : suppliers[queue[next]]) {
      const auto holder = serves.find(component);
      if (holder != serves.end()) {
        if (reached.try_emplace(holder->second, component, queue[next]).second)
          queue.push_back(holder->second);
        continue;
      }
      Index taker = queue[next];
      for (; taker != term; std::tie(component, taker) = reached.at(taker)) serves[component] = taker;
      serves[component] = term;
      return true;
    }
  }
  return false;
}

}  // namespace

// The sets of terms that can hold together are those of a matroid, so taking the heaviest first is best.
std::optional<Optimum> greatest_by_matching(Decider& decider, std::span<const Weighted> terms) {
  const std::optional<Lists<Index>> suppliers = suppliers_of(decider.space(), decider.circuit(), terms);
  if (!suppliers) return std::nullopt;
  std::vector<Index> order(terms.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](Index term) -> const Exact& { return terms[term].weight; });
  absl::flat_hash_map<Index, Index> serves;
  Presence truth(terms.size());
  for (const Index term : order) {
    decider.space().budget().check();
    truth[term] = augment(*suppliers, term, serves) ? 1 : 0;
  }
  return Optimum{total_of(terms, truth), truth};
}

}  // namespace credence::repair
