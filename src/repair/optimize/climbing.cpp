// Looks for a solution that meets several inequalities. It maximizes a blend of them, and gives more weight
// to those that the result misses.

#include <algorithm>
#include <set>

#include "repair/optimize/guided_search.h"
#include "repair/problem/valuation.h"

namespace credence::repair {

namespace {

class Climber {
 public:
  Climber(Decider& decider, std::span<const Literal> conjuncts)
      : decider_(&decider), circuit_(&decider.circuit()), conjuncts_(conjuncts) {
    for (const Literal each : conjuncts) add_leaves(each);
  }

  bool run() {
    constexpr int kRounds = 24;
    Objective objective(*decider_, leaves_);
    if (!objective.is_easy()) return false;
    for (const Literal each : conjuncts_) urge(each, nullptr);
    Presence before;
    for (int round = 0; round < kRounds; ++round) {
      Presence truth = objective.greatest(weights()).truth;
      Valuation found = valuation(truth);
      if (is_reached(found) || (!before.empty() && is_between(objective, before, truth))) return true;
      urged_.clear();
      for (const Literal each : conjuncts_) urge(each, &found);
      before = std::move(truth);
    }
    return false;
  }

 private:
  // Calls `visit` on each term of an inequality, with what it adds to the side that must be large.
  template <class Visit>
  void for_each_term(Literal inequality, Visit visit) const {
    for (std::size_t part = 0; part < circuit_->inputs(inequality).size(); ++part) {
      const Literal sum = circuit_->inputs(inequality)[part];
      const Exact& factor = circuit_->weighting(inequality)->weights[part];
      for (std::size_t i = 0; i < circuit_->inputs(sum).size(); ++i)
        visit(circuit_->inputs(sum)[i],
              (inequality > 0 ? factor : -factor) * circuit_->weighting(sum)->weights[i]);
    }
  }

  // The leaves are the largest parts that rest on no long sum.
  void add_leaves(Literal literal) {
    if (!places_.try_emplace(std::abs(literal), leaves_.size()).second) return;
    if (!circuit_->has_long_sum(literal)) {
      leaves_.push_back(std::abs(literal));
    } else if (circuit_->weighting(literal) != nullptr) {
      for_each_term(literal, [&](Literal term, const Exact& /*weight*/) { add_leaves(term); });
    } else {
      for (const Literal input : circuit_->inputs(literal)) add_leaves(input);
    }
  }

  // Doubles the pull of each part that would help the literal to hold, unless that solution has it already.
  void urge(Literal literal, Valuation* found) {
    if ((found != nullptr && found->holds(literal)) || !urged_.insert(literal).second) return;
    if (!circuit_->has_long_sum(literal) || circuit_->is_flat_inequality(literal)) {
      Exact& pull = pulls_[literal];
      pull = pull.sign() == 0 ? 1 : pull + pull;
    } else if (circuit_->weighting(literal) != nullptr) {
      for_each_term(literal, [&](Literal term, const Exact& weight) { urge(weight.sign() * term, found); });
    } else {
      for (const Literal input : circuit_->inputs(literal)) urge(literal > 0 ? input : -input, found);
    }
  }

  // Each inequality is scaled to the same span, so that its pull alone decides how much it counts.
  [[nodiscard]] std::vector<Exact> weights() const {
    const Exact unit = Exact::power_of_two(40);
    std::vector<Exact> weights(leaves_.size());
    const auto add = [&](Literal leaf, const Exact& weight) {
      weights[places_.at(std::abs(leaf))] += leaf > 0 ? weight : -weight;
    };
    for (const auto& [literal, pull] : pulls_) {
      if (!circuit_->has_long_sum(literal)) {
        add(literal, pull * unit);
        continue;
      }
      Exact span;
      for_each_term(literal, [&](Literal /*term*/, const Exact& weight) { span += weight.magnitude(); });
      const Exact scale = pull * unit;
      for_each_term(literal, [&](Literal term, const Exact& weight) { add(term, scale * weight / span); });
    }
    const Exact heavy = outweighing(weights);
    for (const Literal each : conjuncts_) {
      if (!circuit_->has_long_sum(each)) add(each, heavy);
    }
    return weights;
  }

  [[nodiscard]] Valuation valuation(const Presence& truth) const {
    Valuation found(*circuit_);
    found.set(leaves_, truth);
    return found;
  }

  [[nodiscard]] bool is_reached(Valuation& found) const {
    return std::ranges::all_of(conjuncts_, [&](Literal each) { return found.holds(each); });
  }

  // Where one solution is too low and the other too high, bisection finds one that takes some sets from each.
  [[nodiscard]] bool is_between(const Objective& objective, const Presence& from, const Presence& to) const {
    Valuation first = valuation(from);
    const Literal missed =
        *std::ranges::find_if(conjuncts_, [&](Literal each) { return !first.holds(each); });
    for (Index low = 0, high = objective.sets().size(); high - low > 1;) {
      const Index middle = std::midpoint(low, high);
      Presence mixed = from;
      for (Index set = 0; set < middle; ++set) {
        for (const Index at : objective.sets()[set]) mixed[at] = to[at];
      }
      Valuation found = valuation(mixed);
      if (is_reached(found)) return true;
      (found.holds(missed) ? high : low) = middle;
    }
    return false;
  }

  Decider* decider_;
  const Circuit* circuit_;
  std::span<const Literal> conjuncts_;
  std::vector<Literal> leaves_;
  absl::flat_hash_map<Literal, std::size_t> places_;
  std::map<Literal, Exact> pulls_;
  std::set<Literal> urged_;  // In this round.
};

}  // namespace

bool climb_to(Decider& decider, std::span<const Literal> conjuncts) {
  return Climber(decider, conjuncts).run();
}

}  // namespace credence::repair
