// A condition is one more term, which outweighs all others. Two things keep that cheap.
//
// "Some row of this group is there" would link all the group's conflicts. It is first left out, and only if
// the best solution then fails it are its rows tried one by one.
//
// A long sum that many cells read has its best worked out once (shared-sums). A cell then takes out the sets
// of conflicts that its other terms touch, and optimizes just those anew. The rest share no component with
// them, so they keep their best.

#include "ranging/programs.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "repair/sat/supports.h"

namespace credence::ranging {

using repair::Weighted;

// The best that the first terms of a list, or the last ones, can add up to.
class Programs::Tableau {
 public:
  Tableau(repair::Decider& decider, const std::vector<Weighted>& list)
      : list_(&list), objective_(decider, repair::literals_of(list)), set_at_(list.size()) {
    for (Index set = 0; set < objective_.sets().size(); ++set) {
      constexpr std::size_t kLargestSet = 256;
      is_usable_ = is_usable_ && objective_.sets()[set].size() <= kLargestSet;
      std::vector<Literal> literals;
      for (const Index at : objective_.sets()[set]) {
        set_at_[at] = set;
        literals.push_back(list[at].literal);
      }
      for (const Index component : decider.supports().of(literals)) set_of_[component] = set;
    }
  }

  // Nothing if it is out of reach, or if the stretch touches neither end of the list.
  std::optional<Exact> best(const Stretch& stretch, int sign, Effort& effort) {
    if (!is_usable_ || (stretch.first > 0 && stretch.end < list_->size())) return std::nullopt;
    std::vector<Exact>& bests = bests_[{stretch.first == 0, sign}];
    repair::Presence truth(bests.empty() ? list_->size() : 0);
    std::vector<Exact> weights(truth.size());
    std::vector<Exact> of_set(truth.size());
    if (bests.empty()) bests.emplace_back();
    for (std::size_t count = 0; count < truth.size(); ++count) {
      const std::size_t at = stretch.first == 0 ? count : list_->size() - 1 - count;
      weights[at] = (*list_)[at].weight * sign;
      const Exact own =
          effort.limited([&] { return objective_.ceiling_in(set_at_[at], weights, truth, is_usable_); });
      bests.push_back(bests.back() + own - std::exchange(of_set[set_at_[at]], own));
      if (!is_usable_) return std::nullopt;
    }
    return bests[stretch.size()];
  }

  // The terms of the stretch whose sets have one of the components.
  [[nodiscard]] std::vector<Weighted> linked_with(std::span<const Index> components,
                                                  const Stretch& stretch) const {
    std::set<Index> sets;
    for (const Index component : components) {
      if (const auto found = set_of_.find(component); found != set_of_.end()) sets.insert(found->second);
    }
    std::vector<Weighted> terms;
    for (const Index set : sets) {
      for (const Index at : objective_.sets()[set]) {
        if (at >= stretch.first && at < stretch.end) terms.push_back((*list_)[at]);
      }
    }
    return terms;
  }

  std::optional<bool> is_real;

 private:
  const std::vector<Weighted>* list_;
  repair::Objective objective_;
  std::vector<Index> set_at_;
  absl::flat_hash_map<Index, Index> set_of_;                  // By component.
  std::map<std::pair<bool, int>, std::vector<Exact>> bests_;  // From the front or not, and by sign.
  bool is_usable_ = true;
};

namespace {

// Returns false if they contradict each other.
bool split_conjunction(const repair::Circuit& circuit, Literal literal, std::vector<Literal>& conjuncts) {
  if (!circuit.is_conjunction(literal)) {
    conjuncts.push_back(literal);
    return literal != kFalse;
  }
  return std::ranges::all_of(circuit.inputs(literal),
                             [&](Literal input) { return split_conjunction(circuit, input, conjuncts); });
}

}  // namespace

Programs::Programs(repair::Decider& decider, Choices& choices, Effort& effort)
    : decider_(&decider), choices_(&choices), effort_(&effort) {}

Programs::~Programs() = default;

repair::Objective& Programs::objective_for(std::vector<Literal> literals,
                                           std::unique_ptr<repair::Objective>& own) {
  constexpr std::size_t kKept = 6;
  constexpr std::size_t kWorthKeeping = 4;
  for (const auto& known : recent_) {
    if (std::ranges::equal(known->literals(), literals)) return *known;
  }
  own = std::make_unique<repair::Objective>(*decider_, std::move(literals));
  if (own->literals().size() < kWorthKeeping) return *own;
  if (recent_.size() == kKept) recent_.pop_back();
  return *recent_.emplace_front(std::move(own));
}

std::optional<Programs::Solved> Programs::solve_whole(std::span<const Part> parts,
                                                      std::span<const Literal> conjuncts) {
  std::vector<Literal> literals;
  std::vector<Exact> weights;
  for (const auto& [stretch, factor] : parts) {
    for (const Weighted& term : stretch.terms()) {
      literals.push_back(term.literal);
      weights.push_back(term.weight * factor);
    }
  }
  const std::size_t count = literals.size();
  const Exact decisive = conjuncts.empty() ? 0 : repair::outweighing(weights);
  literals.insert(literals.end(), conjuncts.begin(), conjuncts.end());
  weights.resize(literals.size(), decisive);
  work_ += literals.size();

  std::unique_ptr<repair::Objective> own;
  repair::Objective& objective = objective_for(std::move(literals), own);
  Solved solved{-decisive * Exact(conjuncts.size())};
  repair::Presence truth(weights.size());
  bool is_reached = true;
  for (Index set = 0; set < objective.sets().size(); ++set) {
    solved.ceiling +=
        objective.folds(set)
            ? objective.greatest_in(set, weights, truth)
            : effort_->limited([&] { return objective.ceiling_in(set, weights, truth, is_reached); });
  }
  if (!is_reached) return solved;
  if (std::ranges::count(std::span(truth).subspan(count), 0) > 0) return std::nullopt;
  std::size_t at = 0;
  for (const Part& part : parts) {
    solved.totals.push_back(repair::total_of(part.stretch.terms(), std::span(truth).subspan(at)));
    at += part.stretch.size();
  }
  solved.totals.emplace_back();  // So that it is not empty without parts.
  solved.is_real =
      std::ranges::all_of(objective.literals(), [&](Literal each) { return choices_->is_real(each); });
  for (at = 0; at < count; ++at) {
    if (truth[at] != 0) solved.holding.push_back(objective.literals()[at]);
  }
  return solved;
}

std::optional<Programs::Solved> Programs::solve_around(Tableau& tableau, std::span<const Part> parts,
                                                       std::size_t bulk, std::span<const Literal> conjuncts) {
  const auto& [stretch, factor] = parts[bulk];
  const int sign = factor.sign() < 0 ? -1 : 1;
  const std::optional<Exact> best = tableau.best(stretch, sign, *effort_);
  if (!best) return solve_whole(parts, conjuncts);
  std::vector<Literal> others(conjuncts.begin(), conjuncts.end());
  for (const Part& part : parts) {
    for (const Weighted& term : &part == &parts[bulk] ? std::span<const Weighted>() : part.stretch.terms())
      others.push_back(term.literal);
  }
  const std::vector<Weighted> linked = tableau.linked_with(decider_->supports().of(others), stretch);
  std::vector<Part> near(parts.begin(), parts.end());
  near[bulk].stretch = {&linked, 0, linked.size()};
  const std::optional<Solved> alone = solve_whole(std::array{Part{near[bulk].stretch, sign}}, {});
  if (!alone || alone->totals.empty()) return solve_whole(parts, conjuncts);
  decider_->space().budget().meter().count(base::Shortcut::SharedSums);
  std::optional<Solved> solved = solve_whole(near, conjuncts);
  if (!solved) return solved;
  const Exact far = (*best - alone->ceiling) * sign;
  solved->ceiling += far * factor;
  if (!solved->totals.empty()) solved->totals[bulk] += far;
  if (!tableau.is_real)
    tableau.is_real = std::ranges::all_of(
        *stretch.list, [&](const Weighted& term) { return choices_->is_real(term.literal); });
  solved->is_real = solved->is_real && tableau.is_real == true;
  return solved;
}

std::optional<Programs::Solved> Programs::solve(std::span<const Part> parts,
                                                std::span<const Literal> conjuncts, bool is_shared) {
  const auto size = [](const Part& part) { return part.stretch.size(); };
  const auto bulk = std::ranges::max_element(parts, {}, size);
  const std::size_t all =
      std::transform_reduce(parts.begin(), parts.end(), std::size_t{0}, std::plus(), size);
  // A tableau costs as much as a few whole optimizations.
  if (!is_shared || bulk == parts.end() || size(*bulk) < base::threshold(64, 1) ||
      size(*bulk) < base::threshold(4, 1) * (all - size(*bulk)) ||
      !decider_->space().allows(base::Shortcut::SharedSums) ||
      ++uses_[bulk->stretch.list] < base::threshold(24, 1))
    return solve_whole(parts, conjuncts);
  std::unique_ptr<Tableau>& tableau = tableaus_[bulk->stretch.list];
  if (!tableau) tableau = std::make_unique<Tableau>(*decider_, *bulk->stretch.list);
  return solve_around(*tableau, parts, static_cast<std::size_t>(bulk - parts.begin()), conjuncts);
}

std::optional<Programs::Solved> Programs::by_disjuncts(std::span<const Part> parts,
                                                       std::vector<Literal> conjuncts, Literal wide,
                                                       Solved relaxed, bool is_shared) {
  constexpr std::int64_t kMostWork = 4'000'000;
  const std::size_t start = work_;
  const std::vector<Literal> failing(decider_->circuit().inputs(wide).begin(),
                                     decider_->circuit().inputs(wide).end());
  std::optional<Solved> best;
  conjuncts.push_back(kTrue);
  for (const Literal each : failing) {
    conjuncts.back() = -each;
    std::optional<Solved> found = solve(parts, conjuncts, is_shared);
    if (found && found->ceiling == relaxed.ceiling) return found;
    if ((found && found->totals.empty()) ||
        std::cmp_greater(work_ - start, std::max(effort_->times(kMostWork), kMostWork))) {
      relaxed.is_real = false;
      return relaxed;
    }
    if (found && (!best || found->ceiling > best->ceiling)) best = std::move(found);
  }
  return best;
}

std::optional<Peak> Programs::greatest(const Linear& form, Literal given,
                                       const std::optional<Fraction>& enough, bool is_shared) {
  const repair::Circuit& circuit = decider_->circuit();
  std::vector<Literal> conjuncts;
  if (!split_conjunction(circuit, given, conjuncts) || !repair::normalize_conjunction(conjuncts))
    return std::nullopt;
  std::vector<Literal> wide;
  std::erase_if(conjuncts, [&](Literal each) {
    return repair::is_gate(each) && circuit.inputs(each).size() > base::threshold(8, 2) &&
           wide.emplace_back(each) != 0;
  });

  Exact common = 1;
  for (const auto& [stretch, factor] : form.parts)
    common = common / Exact::gcd(common, factor.denominator()) * factor.denominator();
  std::vector<Part> parts;
  parts.reserve(form.parts.size());
  for (const auto& [stretch, factor] : form.parts) parts.push_back({stretch, (factor * common).numerator()});
  const auto ceiling_of = [&](const Solved& solved) {
    return form.constant + Fraction(solved.ceiling, common);
  };

  std::optional<Solved> solved = solve(parts, conjuncts, is_shared);
  const auto is_met = [&](Literal disjunction) {
    std::ranges::sort(solved->holding);
    return std::ranges::any_of(circuit.inputs(disjunction), [&](Literal each) {
      return std::ranges::binary_search(solved->holding, -each);
    });
  };
  const auto unmet = solved ? std::ranges::find_if_not(wide, is_met) : wide.end();
  if (solved && unmet != wide.end()) {
    const bool is_enough = solved->totals.empty() || (enough && ceiling_of(*solved) <= *enough);
    if (!is_enough) solved = by_disjuncts(parts, conjuncts, *unmet, std::move(*solved), is_shared);
    const auto is_known = [&](Literal each) { return each == *unmet || is_met(each); };
    if (solved) solved->is_real = solved->is_real && !is_enough && std::ranges::all_of(wide, is_known);
  }
  if (!solved) return std::nullopt;
  Peak peak{ceiling_of(*solved), std::nullopt, solved->is_real};
  if (solved->totals.empty()) return peak;
  Totals& totals = peak.totals.emplace();
  for (std::size_t i = 0; i < parts.size(); ++i)
    totals.values.emplace_back(parts[i].stretch, solved->totals[i]);
  return peak;
}

}  // namespace credence::ranging
