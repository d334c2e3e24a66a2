// Weighted MaxSAT by cores (MaxRes), heaviest terms first. Ask for a solution that makes every wish true. If
// there is none, the solver names a core of wishes that no solution grants together, so one of them is
// lost: take the least weight among them off the total, and replace that much of them by wishes that are
// lost only if a second one is. Every solution's sum stays the same, so the first that grants all is the
// best.

#include "repair/wishes.h"

#include <algorithm>
#include <array>

namespace credence::repair {
namespace {

// Asking again with the core alone often shows that a part of it is enough.
std::vector<Literal> trimmed(std::vector<Literal> core, const Refute& refute) {
  for (std::size_t before = core.size() + 1; core.size() < before && core.size() > 2;) {
    before = core.size();
    std::ranges::reverse(core);
    core = refute(core).value_or(core);
  }
  return core;
}

// Returns the weight that is lost.
Int128 relax(std::span<const Literal> core, Circuit& circuit, Wishes& wishes) {
  Int128 lost = wishes.at(core.front());
  for (const Literal wish : core) lost = std::min(lost, wishes.at(wish));
  Literal earlier = kTrue;
  for (const Literal wish : core) {
    wishes.at(wish) -= lost;
    if (wishes.at(wish) == 0) wishes.erase(wish);
  }
  for (const Literal wish : core) {
    const Literal not_second = circuit.any_of(std::array{wish, earlier});
    if (not_second != kTrue) wishes[not_second] += lost;
    earlier = circuit.all_of(std::array{wish, earlier});
  }
  return lost;
}

}  // namespace

Int128 least_loss(Wishes& wishes, Circuit& circuit, const Refute& refute) {
  Int128 lost = 0;
  Int128 threshold = 0;
  for (const auto& [wish, weight] : wishes) threshold = std::max(threshold, weight);
  std::vector<Literal> asked;
  for (;;) {
    asked.clear();
    Int128 heaviest_left = 0;
    for (const auto& [wish, weight] : wishes) {
      if (weight >= threshold) asked.push_back(wish);
      if (weight < threshold) heaviest_left = std::max(heaviest_left, weight);
    }
    // Disjoint cores are collected before any is relaxed, which keeps them small.
    std::vector<std::vector<Literal>> cores;
    while (std::optional<std::vector<Literal>> found = refute(asked)) {
      const std::vector<Literal>& core = cores.emplace_back(trimmed(std::move(*found), refute));
      std::erase_if(asked, [&](Literal wish) { return std::ranges::find(core, wish) != core.end(); });
    }
    for (const std::vector<Literal>& core : cores) lost += relax(core, circuit, wishes);
    if (cores.empty() && heaviest_left == 0) return lost;
    if (cores.empty()) threshold = std::min(threshold / 2, heaviest_left);
  }
}

}  // namespace credence::repair
