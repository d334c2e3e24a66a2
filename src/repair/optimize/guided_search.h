// Decides formulas with inequalities over long sums by optimizing those sums. A solver that has only their
// adders to go by finds neither a solution nor a proof in time.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>

#include "repair/optimize/objective.h"

namespace credence::repair {

class GuidedSearch {
 public:
  explicit GuidedSearch(Decider& decider) : decider_(&decider) {}

  // Whether some solution makes all the literals true. Nothing if they rest on no long sum, or if it cannot
  // tell.
  std::optional<bool> decide(std::span<const Literal> literals);

 private:
  // A solution on which the sums, times these factors, are greatest.
  struct Peak {
    std::vector<Exact> factors;
    std::vector<Exact> values;
    Presence truth;
  };
  // Long sums that occur together, with their terms in one objective.
  struct Sums {
    Sums(Decider& decider, std::span<const Literal> gates);

    Objective objective;
    bool is_easy = objective.is_easy();
    std::vector<Exact> weights;
    std::vector<std::size_t> sum_at;           // For each term.
    absl::flat_hash_map<Index, Index> set_of;  // By component.
    std::deque<Peak> peaks;
  };

  std::optional<bool> decide_conjuncts(std::vector<Literal> conjuncts, std::size_t cases);
  std::optional<bool> by_cases(std::vector<Literal> conjuncts, Literal disjunction, std::size_t cases);
  std::optional<bool> can_hold(Literal inequality, std::span<const Literal> beside);
  static bool can_reach(Sums& sums, const std::vector<Exact>& factors, std::span<const Index> left_out,
                        const Exact& needed);

  Decider* decider_;
  std::map<std::vector<Literal>, std::shared_ptr<Sums>> sums_;
};

// climbing.cpp: true if it finds a solution that makes all the literals true. A miss decides nothing.
bool climb_to(Decider& decider, std::span<const Literal> conjuncts);

}  // namespace credence::repair
