// Once it is fixed how many levels the quantity reaches, the terms are ordinary ones under one linear
// inequality, and that is a knapsack over independent sets. Reaching further never harms, so the best over
// all levels is the best of all.

#include "repair/optimize/sweep.h"

#include <algorithm>
#include <ranges>
#include <set>

#include "repair/problem/valuation.h"

namespace credence::repair {

namespace {

// One way to settle some independent sets: what it gains, and how much it leaves to spare in the inequality.
struct Packing {
  Exact gain;
  Exact slack;
  std::size_t previous = 0;
  std::size_t outcome = 0;
};

// Leaves those that no other beats on both counts, the greatest gain first.
void keep_undominated(std::vector<Packing>& packings) {
  std::ranges::stable_sort(packings, [](const Packing& a, const Packing& b) {
    return std::tie(a.gain, a.slack) > std::tie(b.gain, b.slack);
  });
  std::vector<Packing> kept;
  for (Packing& each : packings) {
    if (kept.empty() || each.slack > kept.back().slack) kept.push_back(std::move(each));
  }
  packings = std::move(kept);
}

// Maximizes one weighting while another, with a constant, stays at zero or above.
class Knapsack {
 public:
  Knapsack(Decider& decider, std::vector<Literal> literals, std::size_t first_constrained)
      : budget_(&decider.space().budget()), objective_(decider, std::move(literals)) {
    for (Index set = 0; set < objective_.sets().size(); ++set) {
      const bool is_constrained = objective_.sets()[set].back() >= first_constrained;
      outcomes_.push_back(is_constrained ? objective_.outcomes(set) : std::vector<Presence>());
      is_listed_ = is_listed_ && is_constrained != outcomes_.back().empty();
    }
  }

  [[nodiscard]] bool is_listed() const { return is_listed_; }
  [[nodiscard]] std::span<const Literal> literals() const { return objective_.literals(); }

  // Nothing if no solution meets the inequality and gains more than `known`.
  std::optional<Optimum> solve(std::span<const Exact> gains, std::span<const Exact> slacks,
                               const Exact& constant, const std::optional<Exact>& known) {
    Optimum best{0, Presence(gains.size())};
    // It starts from the best of each set on either count, and each choice gives up some of that.
    Packing start{0, constant};
    std::vector<std::pair<Index, std::vector<Packing>>> choices;
    for (Index set = 0; set < outcomes_.size(); ++set) {
      if (outcomes_[set].empty()) {
        start.gain += objective_.greatest_in(set, gains, best.truth);
        continue;
      }
      std::vector<Packing> own = choices_in(set, gains, slacks);
      start.gain += own.front().gain;
      start.slack += own.back().slack;
      take(set, own.front().outcome, best.truth);
      if (own.size() > 1) choices.emplace_back(set, std::move(own));
    }
    const auto is_hopeless = [&](const Packing& each) {
      return each.slack.sign() < 0 || (known && each.gain <= *known);
    };
    if (is_hopeless(start)) return std::nullopt;
    std::vector<std::vector<Packing>> stages{{start}};
    for (const auto& [set, own] : choices) {
      std::vector<Packing> next = extended(stages.back(), own);
      std::erase_if(next, is_hopeless);
      if (next.empty()) return std::nullopt;
      stages.push_back(std::move(next));
    }
    best.value = stages.back().front().gain;
    for (std::size_t stage = choices.size(), at = 0; stage > 0; at = stages[stage--][at].previous)
      take(choices[stage - 1].first, stages[stage][at].outcome, best.truth);
    return best;
  }

 private:
  [[nodiscard]] std::vector<Packing> choices_in(Index set, std::span<const Exact> gains,
                                                std::span<const Exact> slacks) const {
    std::vector<Packing> own;
    for (const Presence& outcome : outcomes_[set]) {
      Packing each{.outcome = own.size()};
      for (std::size_t i = 0; i < outcome.size(); ++i) {
        if (outcome[i] == 0) continue;
        each.gain += gains[objective_.sets()[set][i]];
        each.slack += slacks[objective_.sets()[set][i]];
      }
      own.push_back(each);
    }
    keep_undominated(own);
    return own;
  }

  [[nodiscard]] std::vector<Packing> extended(std::span<const Packing> before,
                                              std::span<const Packing> own) const {
    budget_->check();
    std::vector<Packing> next;
    for (std::size_t at = 0; at < before.size(); ++at) {
      for (const Packing& choice : own)
        next.push_back({before[at].gain + choice.gain - own.front().gain,
                        before[at].slack + choice.slack - own.back().slack, at, choice.outcome});
    }
    keep_undominated(next);
    return next;
  }

  void take(Index set, std::size_t outcome, Presence& truth) const {
    for (std::size_t i = 0; i < objective_.sets()[set].size(); ++i)
      truth[objective_.sets()[set][i]] = outcomes_[set][outcome][i];
  }

  const base::Budget* budget_;
  Objective objective_;
  std::vector<std::vector<Presence>> outcomes_;  // Empty for a set that the inequality does not read.
  bool is_listed_ = true;
};

class Sweep {
 public:
  Sweep(Decider& decider, std::span<const Weighted> terms)
      : decider_(&decider), circuit_(&decider.circuit()), terms_(terms) {}

  std::optional<Optimum> run() {
    if (!split_terms() || !order_steps()) return std::nullopt;
    for (const Literal step : steps_) {
      for (const Literal sum : circuit_->inputs(step)) {
        if (starts_.try_emplace(sum, literals_.size()).second)
          literals_.insert(literals_.end(), circuit_->inputs(sum).begin(), circuit_->inputs(sum).end());
      }
    }
    Knapsack knapsack(*decider_, literals_, terms_.size());
    if (!knapsack.is_listed()) return std::nullopt;
    explore(knapsack, 0, steps_.size());
    return best_;
  }

 private:
  bool split_terms() {
    for (const auto& [literal, weight] : terms_) {
      std::vector<Literal> rest;
      circuit_->split_at_long_sums(literal, rest);
      std::vector<Literal>& own = inequalities_.emplace_back();
      std::erase_if(
          rest, [&](Literal each) { return circuit_->has_long_sum(each) && own.emplace_back(each) != 0; });
      for (const Literal each : own) {
        if (!circuit_->is_flat_inequality(each) || !circuit_->weighting(each)->level) return false;
        steps_.push_back(weight.sign() < 0 ? -each : each);
      }
      literals_.push_back(circuit_->all_of(rest));
    }
    return !steps_.empty();
  }

  [[nodiscard]] Level level_of(Literal step) const {
    return circuit_->weighting(step)->level.value_or(Level());
  }

  // Afterwards each step implies those before it.
  bool order_steps() {
    const Literal first = steps_.front();
    if (!std::ranges::all_of(steps_, [&](Literal step) {
          return (step > 0) == (first > 0) && level_of(step).quantity == level_of(first).quantity;
        }))
      return false;
    std::ranges::sort(steps_);
    steps_.erase(std::ranges::unique(steps_).begin(), steps_.end());
    std::ranges::stable_sort(steps_, [&](Literal a, Literal b) {
      return level_of(first > 0 ? a : b).is_below(level_of(first > 0 ? b : a));
    });
    for (std::size_t i = 0; i < steps_.size(); ++i) places_[steps_[i]] = i;
    return true;
  }

  // With just the first `reached` steps true.
  [[nodiscard]] std::vector<Exact> gains_at(std::size_t reached) const {
    std::vector<Exact> gains(literals_.size());
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const auto holds = [&](Literal each) {
        return places_.contains(each) ? places_.at(each) < reached : places_.at(-each) >= reached;
      };
      if (std::ranges::all_of(inequalities_[i], holds)) gains[i] = terms_[i].weight;
    }
    return gains;
  }

  // Returns the constant.
  Exact slacks_for(Literal step, std::vector<Exact>& slacks) const {
    const Weighting& inequality = *circuit_->weighting(step);
    for (std::size_t part = 0; part < inequality.weights.size(); ++part) {
      const Literal sum = circuit_->inputs(step)[part];
      const Exact factor = step > 0 ? inequality.weights[part] : -inequality.weights[part];
      std::size_t at = starts_.at(sum);
      for (const Exact& weight : circuit_->weighting(sum)->weights) slacks[at++] += factor * weight;
    }
    return step > 0 ? inequality.constant : -inequality.constant - 1;
  }

  // Among the solutions that reach from `fewest` to `most` steps. None has more than the gains of the most
  // under the demands of the fewest.
  void explore(Knapsack& knapsack, std::size_t fewest, std::size_t most) {
    std::vector<Exact> slacks(literals_.size());
    const Exact constant = fewest == 0 ? 0 : slacks_for(steps_[fewest - 1], slacks);
    const std::optional<Optimum> bound =
        knapsack.solve(gains_at(most), slacks, constant, best_ ? std::optional(best_->value) : std::nullopt);
    if (!bound) return;
    Valuation found(*circuit_);
    found.set(literals_, bound->truth);
    Presence truth;
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const bool holds = bound->truth[i] != 0 && std::ranges::all_of(inequalities_[i], [&](Literal each) {
                           return found.holds(each);
                         });
      truth.push_back(holds ? 1 : 0);
    }
    const Exact value = total_of(terms_, truth);
    if (!best_ || value > best_->value) best_ = {value, truth};
    if (fewest == most || value >= bound->value) return;
    const std::size_t middle = std::midpoint(fewest, most);
    explore(knapsack, middle + 1, most);
    explore(knapsack, fewest, middle);
  }

  Decider* decider_;
  Circuit* circuit_;
  std::span<const Weighted> terms_;
  std::vector<std::vector<Literal>> inequalities_;  // Of each term.
  std::vector<Literal> literals_;                   // The rest of each term, and then the terms of the sums.
  std::map<Literal, std::size_t> starts_;           // Where each sum's are.
  std::vector<Literal> steps_;                      // The inequalities, each turned so that it helps.
  std::map<Literal, std::size_t> places_;
  std::optional<Optimum> best_;
};

}  // namespace

std::optional<Optimum> greatest_by_sweep(Decider& decider, std::span<const Weighted> terms) {
  const auto is_long = [&](const Weighted& term) { return decider.circuit().has_long_sum(term.literal); };
  return std::ranges::any_of(terms, is_long) ? Sweep(decider, terms).run() : std::nullopt;
}

}  // namespace credence::repair
