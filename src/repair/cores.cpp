// Weighted MaxSAT by cores (MaxRes), heaviest terms first. Ask for a solution that makes every wish true. If
// there is none, the solver names a core of wishes that no solution grants together, so one of them is
// lost: take the least weight among them off the total, and replace that much of them by wishes that are
// lost only if a second one is. Every solution's sum stays the same, so the first that grants all is the
// best.

#include <algorithm>
#include <array>
#include <map>

#include "repair/optimizer.h"
#include "repair/search.h"

namespace credence::repair {
namespace {

using Wishes = std::map<Literal, Int128>;

// Asking again with the core alone often shows that a part of it is enough.
std::vector<Literal> trimmed_core(Search& search, std::span<const Index> components) {
  std::vector<Literal> core = search.core();
  for (std::size_t before = core.size() + 1; core.size() < before && core.size() > 2;) {
    before = core.size();
    std::ranges::reverse(core);
    if (!search.find(core, components)) core = search.core();
  }
  return core;
}

// Returns the weight that is lost.
Int128 relax(std::span<const Literal> core, Circuit& circuit, Wishes& wishes) {
  Int128 lost = wishes.at(core.front());
  for (const Literal wish : core) lost = std::min(lost, wishes.at(wish));
  Literal earlier = kTrue;
  for (const Literal wish : core) {
    if ((wishes.at(wish) -= lost) == 0) wishes.erase(wish);
  }
  for (const Literal wish : core) {
    const Literal not_second = circuit.any_of(std::array{wish, earlier});
    if (not_second != kTrue) wishes[not_second] += lost;
    earlier = circuit.all_of(std::array{wish, earlier});
  }
  return lost;
}

}  // namespace

Int128 greatest_by_cores(std::span<const Weighted> terms, std::span<const Index> components, Space& space,
                         Circuit& circuit) {
  Wishes wishes;
  Int128 total = 0;
  Int128 threshold = 0;
  for (const auto& [literal, weight] : terms) {
    const Int128 size = weight > 0 ? weight : -weight;
    wishes[weight > 0 ? literal : -literal] += size;
    total += std::max<Int128>(weight, 0);
    threshold = std::max(threshold, size);
  }
  Search search(space, circuit);
  std::vector<Literal> asked;
  for (;;) {
    asked.clear();
    for (const auto& [wish, weight] : wishes) {
      if (weight >= threshold) asked.push_back(wish);
    }
    const bool asked_all = asked.size() == wishes.size();
    // Disjoint cores are collected before any is relaxed, which keeps them small.
    std::vector<std::vector<Literal>> cores;
    while (!search.find(asked, components)) {
      const std::vector<Literal>& core = cores.emplace_back(trimmed_core(search, components));
      std::erase_if(asked, [&](Literal wish) { return std::ranges::find(core, wish) != core.end(); });
    }
    for (const std::vector<Literal>& core : cores) total -= relax(core, circuit, wishes);
    if (cores.empty() && asked_all) return total;
    if (cores.empty()) threshold /= 2;
  }
}

}  // namespace credence::repair
