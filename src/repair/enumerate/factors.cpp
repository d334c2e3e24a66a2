#include "repair/enumerate/factors.h"

#include <algorithm>
#include <set>

#include "repair/enumerate/simulator.h"
#include "repair/problem/valuation.h"
#include "repair/sat/search.h"
#include "repair/sat/supports.h"

namespace credence::repair {
namespace {

bool is_row(Literal literal) { return literal > kTrue && !is_gate(literal); }

// The semiring of sets of outcomes. It keeps the first `most` in the order of their truth values, true first.
struct DistinctOutcomes {
  struct TrueFirst {
    bool operator()(const std::vector<Index>& a, const std::vector<Index>& b) const {
      const auto [own, other] = std::ranges::mismatch(a, b);
      return own != a.end() && (other == b.end() || *own < *other);
    }
  };

  void add(Outcome outcome) {
    found.emplace(outcome.begin(), outcome.end());
    if (found.size() > most) found.erase(std::prev(found.end()));
  }

  std::size_t most = ~std::size_t{0};
  std::set<std::vector<Index>, TrueFirst> found;
};

}  // namespace

Factors::Factors(Decider& decider, std::vector<Literal> literals)
    : decider_(&decider),
      literals_(std::move(literals)),
      sets_(decider.supports().independent_sets(literals_)),
      combinations_(sets_.size()),
      words_(literals_.size()) {
  for (Index set = 0; set < sets_.size(); ++set) tabulate(set);
}

std::vector<Literal> Factors::literals_in(Index set) const {
  std::vector<Literal> own;
  own.reserve(sets_[set].size());
  for (const Index position : sets_[set]) own.push_back(literals_[position]);
  return own;
}

void Factors::tabulate(Index set) {
  const Space& space = decider_->space();
  const std::span<const Index> positions = sets_[set];
  if (std::ranges::all_of(positions, [&](Index at) { return is_row(literals_[at]); })) {
    const Variable first = variable_of(literals_[positions.front()]);
    combinations_[set] = static_cast<std::uint8_t>(space.component(space.component_of(first)).solutions);
    for (const Index at : positions) words_[at] = space.presence(variable_of(literals_[at]));
    return;
  }
  const std::vector<Index> components = decider_->supports().of(literals_in(set));
  Simulator& simulator = decider_->simulator();
  combinations_[set] = static_cast<std::uint8_t>(simulator.combinations(components, base::threshold(64, 2)));
  if (!is_tabulated(set)) return;
  simulator.set_combinations(components, 0);
  for (const Index at : positions) words_[at] = simulator.evaluate(literals_[at]);
}

bool Factors::is_one_block(Index set) const {
  const Space& space = decider_->space();
  if (!space.allows(base::Shortcut::BlockCases) || !std::ranges::all_of(literals_in(set), is_row))
    return false;
  const Searched* only =
      space.component(space.component_of(variable_of(literals_[sets_[set].front()]))).searched;
  return only != nullptr && only->keeps_one_row();
}

bool Factors::enumerate(Index set, std::size_t steps, const std::function<void(Outcome)>& add) {
  const Space& space = decider_->space();
  space.budget().check();
  const std::vector<Index> components = decider_->supports().of(literals_in(set));
  if (is_one_block(set) && space.take(base::Shortcut::BlockCases)) {
    std::map<Literal, std::vector<Index>> by_row;
    for (const Index at : sets_[set]) by_row[literals_[at]].push_back(at);
    if (by_row.size() < space.component(components.front()).size) add({});
    for (const auto& [row, positions] : by_row) add(positions);
    return true;
  }
  Simulator& simulator = decider_->simulator();
  const std::size_t combinations = simulator.combinations(components);
  for (std::size_t first = 0; first < combinations; first += 64) {
    simulator.set_combinations(components, first);
    for (const Index at : sets_[set]) words_[at] = simulator.evaluate(literals_[at]);
    add_from_words(set, std::min<std::size_t>(64, combinations - first), add);
  }
  return combinations > 0 || (steps > 0 && search(set, steps, add));
}

bool Factors::search(Index set, std::size_t steps, const std::function<void(Outcome)>& add) {
  const std::vector<Index> components = decider_->supports().of(literals_in(set));
  Search search(decider_->space(), decider_->circuit());
  std::vector<Literal> same;
  for (; search.find({}, components); --steps) {
    if (steps == 0) return false;
    Valuation found(decider_->circuit(), [&](Variable variable) { return search.is_present(variable); });
    outcome_.clear();
    same.clear();
    for (const Index at : sets_[set]) {
      same.push_back(found.holds(literals_[at]) ? literals_[at] : -literals_[at]);
      if (same.back() == literals_[at]) outcome_.push_back(at);
    }
    add(outcome_);
    search.exclude(same);
  }
  return true;
}

std::vector<Presence> Factors::list(Index set, std::size_t most, std::size_t steps) {
  DistinctOutcomes outcomes{most};
  if (!fold(set, outcomes, steps) && outcomes.found.size() < most) return {};
  std::vector<Presence> truths;
  for (const std::vector<Index>& outcome : outcomes.found) {
    Presence& truth = truths.emplace_back();
    for (const Index at : sets_[set]) truth.push_back(std::ranges::binary_search(outcome, at) ? 1 : 0);
  }
  return truths;
}

std::optional<std::size_t> Factors::count(Index set, std::size_t steps) {
  DistinctOutcomes outcomes;
  return fold(set, outcomes, steps) ? std::optional(outcomes.found.size()) : std::nullopt;
}

}  // namespace credence::repair
