// Weighted MaxSAT by MaxRes, heaviest literals first. Ask for a model that makes every soft literal true. If
// there is none, the solver names an unsatisfiable set of them, so one is lost: take the least weight in the
// set off the total, and replace that much of each by literals that are lost only if a second one is. Every
// model's sum stays the same, so the first model that makes all of them true is the best.

#include "repair/optimize/maxsat.h"

#include <algorithm>
#include <array>

namespace credence::repair {
namespace {

// Asking again with the unsatisfiable set alone often shows that a part of it is enough.
std::vector<Literal> trimmed(std::vector<Literal> failed, const Refute& refute) {
  for (std::size_t before = failed.size() + 1; failed.size() < before && failed.size() > 2;) {
    before = failed.size();
    std::ranges::reverse(failed);
    failed = refute(failed).value_or(failed);
  }
  return failed;
}

// Returns the weight that is lost.
Exact relax(std::span<const Literal> failed, Circuit& circuit, SoftLiterals& soft) {
  Exact lost = soft.at(failed.front());
  for (const Literal literal : failed) lost = std::min(lost, soft.at(literal));
  Literal earlier = kTrue;
  for (const Literal literal : failed) {
    soft.at(literal) -= lost;
    if (soft.at(literal) == 0) soft.erase(literal);
  }
  for (const Literal literal : failed) {
    const Literal not_second = circuit.any_of(std::array{literal, earlier});
    if (not_second != kTrue) soft[not_second] += lost;
    earlier = circuit.all_of(std::array{literal, earlier});
  }
  return lost;
}

}  // namespace

void find_least_loss(SoftLiterals& soft, Circuit& circuit, const Refute& refute, Exact& lost) {
  Exact threshold = 0;
  for (const auto& [literal, weight] : soft) threshold = std::max(threshold, weight);
  std::vector<Literal> asked;
  for (;;) {
    asked.clear();
    Exact heaviest_left = 0;
    for (const auto& [literal, weight] : soft) {
      if (weight >= threshold) asked.push_back(literal);
      if (weight < threshold) heaviest_left = std::max(heaviest_left, weight);
    }
    // Disjoint sets are collected before any is relaxed, which keeps them small.
    std::vector<std::vector<Literal>> unsatisfiable_sets;
    while (std::optional<std::vector<Literal>> found = refute(asked)) {
      const std::vector<Literal>& failed =
          unsatisfiable_sets.emplace_back(trimmed(std::move(*found), refute));
      std::erase_if(asked,
                    [&](Literal literal) { return std::ranges::find(failed, literal) != failed.end(); });
    }
    for (const std::vector<Literal>& failed : unsatisfiable_sets) lost += relax(failed, circuit, soft);
    if (unsatisfiable_sets.empty() && heaviest_left == 0) return;
    if (unsatisfiable_sets.empty()) threshold = std::min(threshold / 2, heaviest_left);
  }
}

}  // namespace credence::repair
