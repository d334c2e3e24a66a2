// Within a set of linked literals, the cheapest method that applies is used.

#include "repair/optimize/objective.h"

#include <algorithm>
#include <array>
#include <bit>

#include "repair/enumerate/simulator.h"
#include "repair/optimize/elimination.h"
#include "repair/optimize/matching.h"
#include "repair/optimize/maxsat.h"
#include "repair/optimize/sweep.h"
#include "repair/problem/valuation.h"
#include "repair/sat/search.h"
#include "repair/sat/supports.h"

namespace credence::repair {

using base::Shortcut;

std::vector<Literal> literals_of(std::span<const Weighted> terms) {
  std::vector<Literal> literals(terms.size());
  std::ranges::transform(terms, literals.begin(), &Weighted::literal);
  return literals;
}

Exact total_of(std::span<const Weighted> terms, std::span<const std::uint8_t> truth) {
  Exact total;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (truth[i] != 0) total += terms[i].weight;
  }
  return total;
}

Exact outweighing(std::span<const Exact> weights) {
  Exact all = 1;
  for (const Exact& weight : weights) all += weight.magnitude();
  return all;
}

Optimum greatest(Decider& decider, std::span<const Weighted> terms) {
  std::vector<Exact> weights(terms.size());
  std::ranges::transform(terms, weights.begin(), &Weighted::weight);
  return Objective(decider, literals_of(terms)).greatest(weights);
}

Objective::Objective(Decider& decider, std::vector<Literal> literals)
    : decider_(&decider),
      literals_(std::move(literals)),
      sets_(decider.supports().independent_sets(literals_)),
      combinations_(sets_.size()),
      holds_(literals_.size()) {
  for (Index set = 0; set < sets_.size() && decider.space().takes(Shortcut::VariableElimination); ++set)
    tabulate(set);
}

Objective::~Objective() = default;

std::vector<Literal> Objective::literals_in(Index set) const {
  std::vector<Literal> own;
  own.reserve(sets_[set].size());
  for (const Index position : sets_[set]) own.push_back(literals_[position]);
  return own;
}

void Objective::tabulate(Index set) {
  const Space& space = decider_->space();
  const std::span<const Index> positions = sets_[set];
  if (std::ranges::all_of(positions,
                          [&](Index at) { return literals_[at] > kTrue && !is_gate(literals_[at]); })) {
    const Variable first = variable_of(literals_[positions.front()]);
    combinations_[set] = static_cast<std::uint8_t>(space.component(space.component_of(first)).solutions);
    for (const Index at : positions) holds_[at] = space.presence(variable_of(literals_[at]));
    return;
  }
  const std::vector<Index> components = decider_->supports().of(literals_in(set));
  Simulator& simulator = decider_->simulator();
  const std::uint64_t count = simulator.combinations(components, 64);
  if (count == 0) return;
  combinations_[set] = static_cast<std::uint8_t>(count);
  simulator.set_combinations(components, 0);
  for (const Index at : positions)
    holds_[at] = simulator.evaluate(literals_[at]) & (~std::uint64_t{0} >> (64 - count));
}

std::vector<Presence> Objective::outcomes(Index set) {
  const std::span<const Index> positions = sets_[set];
  std::vector<Presence> found(combinations_[set], Presence(positions.size()));
  const auto fill = [&](std::size_t first, std::size_t column, std::uint64_t holds) {
    for (std::size_t i = first; i < std::min(first + 64, found.size()); ++i)
      found[i][column] = (holds >> (i - first)) & 1U;
  };
  if (!found.empty()) {
    for (std::size_t i = 0; i < positions.size(); ++i) fill(0, i, holds_[positions[i]]);
  } else {
    const std::vector<Index> components = decider_->supports().of(literals_in(set));
    Simulator& simulator = decider_->simulator();
    found.resize(simulator.combinations(components), Presence(positions.size()));
    for (std::size_t first = 0; first < found.size(); first += 64) {
      simulator.set_combinations(components, first);
      for (std::size_t i = 0; i < positions.size(); ++i)
        fill(first, i, simulator.evaluate(literals_[positions[i]]));
    }
  }
  std::ranges::sort(found, std::greater());
  found.erase(std::ranges::unique(found).begin(), found.end());
  return found;
}

bool Objective::is_easy() const {
  constexpr Index kLargeTangle = 200;
  const auto is_large = [&](Index id) {
    const Component component = decider_->space().component(id);
    return component.searched != nullptr && component.size >= kLargeTangle &&
           !component.searched->keeps_one_row();
  };
  return std::ranges::none_of(literals_,
                              [&](Literal each) { return decider_->circuit().has_long_sum(each); }) &&
         std::ranges::none_of(decider_->supports().of(literals_), is_large);
}

Optimum Objective::greatest(std::span<const Exact> weights, std::size_t most_questions) {
  Optimum best{0, Presence(literals_.size())};
  questions_left_ = most_questions;
  for (Index set = 0; set < sets_.size(); ++set) {
    if (combinations_[set] > 0) best.value += by_table(set, weights, best.truth);
  }
  Index set = 0;
  try {
    for (; set < sets_.size(); ++set) {
      if (combinations_[set] == 0) best.value += greatest_in(set, weights, best.truth);
    }
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Limit && error.kind() != ErrorKind::Cancelled) throw;
    for (; set < sets_.size(); ++set) {
      for (const Index at : combinations_[set] == 0 ? sets_[set] : std::span<const Index>())
        best.value += std::max(weights[at], Exact());
    }
    throw Unfinished(error, best.value - lost_);
  }
  return best;
}

Exact Objective::by_table(Index set, std::span<const Exact> weights, Presence& truth) const {
  Exact best;
  unsigned chosen = 0;
  for (unsigned combination = 0; combination < combinations_[set]; ++combination) {
    Exact value;
    for (const Index at : sets_[set]) {
      if (((holds_[at] >> combination) & 1U) != 0) value += weights[at];
    }
    if (combination > 0 && value <= best) continue;
    best = value;
    chosen = combination;
  }
  for (const Index at : sets_[set]) truth[at] = (holds_[at] >> chosen) & 1U;
  return best;
}

Exact Objective::greatest_in(Index set, std::span<const Exact> weights, Presence& truth) {
  if (combinations_[set] > 0) return by_table(set, weights, truth);
  lost_ = 0;
  decider_->space().budget().check();
  std::vector<Weighted> terms;
  for (const Index at : sets_[set]) terms.push_back({literals_[at], weights[at]});
  const Optimum best = by_reasoning(set, terms);
  for (std::size_t i = 0; i < terms.size(); ++i) truth[sets_[set][i]] = best.truth[i];
  return best.value;
}

Optimum Objective::by_reasoning(Index set, std::span<const Weighted> terms) {
  const Space& space = decider_->space();
  if (terms.size() == 1) {
    const auto& [literal, weight] = terms.front();
    const bool holds = weight.sign() > 0 ? decider_->is_possible(literal) : decider_->is_certain(literal);
    return {holds ? weight : 0, {static_cast<std::uint8_t>(holds)}};
  }
  std::optional<Optimum> best;
  if (space.takes(Shortcut::ValueMatching)) best = greatest_by_matching(*decider_, terms);
  if (!best && space.takes(Shortcut::ThresholdSweep)) best = greatest_by_sweep(*decider_, terms);
  if (!best && space.takes(Shortcut::VariableElimination)) {
    std::unique_ptr<Elimination>& prepared = eliminations_[set];
    if (!prepared) prepared = std::make_unique<Elimination>(*decider_, literals_in(set));
    best = prepared->greatest(terms);
  }
  if (best) return std::move(*best);
  const std::vector<Index> components = decider_->supports().of(literals_in(set));
  for (const Index id : components) {
    const Searched* searched = space.component(id).searched;
    if (space.takes(Shortcut::BlockCases) && searched != nullptr && searched->keeps_one_row())
      best = by_cases(terms, id);
    if (best) return std::move(*best);
  }
  return by_maxsat(terms, components);
}

// Each solution keeps exactly one row of the block. If each term needs one of those rows, the terms fall
// apart by row, and the best row wins.
std::optional<Optimum> Objective::by_cases(std::span<const Weighted> terms, Index block) {
  const Space& space = decider_->space();
  Circuit& circuit = decider_->circuit();
  const auto is_member = [&](Literal literal) {
    return literal > kTrue && !is_gate(literal) && space.component_of(variable_of(literal)) == block;
  };
  struct Case {
    std::vector<Weighted> terms;
    std::vector<std::size_t> positions;
  };
  std::map<Literal, Case> cases;
  for (std::size_t at = 0; at < terms.size(); ++at) {
    std::vector<Literal> rest{terms[at].literal};
    if (circuit.is_conjunction(rest.front()))
      rest.assign(circuit.inputs(terms[at].literal).begin(), circuit.inputs(terms[at].literal).end());
    const auto member = std::ranges::find_if(rest, is_member);
    if (member == rest.end()) return std::nullopt;
    const Literal row = *member;
    if (std::erase_if(rest, is_member) > 1) continue;  // Two rivals are never both present.
    if (std::ranges::binary_search(decider_->supports().of(rest), block)) return std::nullopt;
    cases[row].terms.push_back({circuit.all_of(rest), terms[at].weight});
    cases[row].positions.push_back(at);
  }
  if (cases.size() < space.component(block).size) cases.try_emplace(kFalse);  // For a row that no term needs.
  std::optional<Optimum> best;
  for (const auto& [row, own] : cases) {
    const Optimum found = repair::greatest(*decider_, own.terms);
    if (best && found.value <= best->value) continue;
    best = {found.value, Presence(terms.size())};
    for (std::size_t i = 0; i < own.positions.size(); ++i) best->truth[own.positions[i]] = found.truth[i];
  }
  return best;
}

Optimum Objective::by_maxsat(std::span<const Weighted> terms, std::span<const Index> components) {
  SoftLiterals soft;
  for (const auto& [literal, weight] : terms) {
    if (weight.sign() != 0) soft[weight.sign() * literal] += weight.magnitude();
  }
  Search search(decider_->space(), decider_->circuit());
  find_least_loss(
      soft, decider_->circuit(),
      [&](std::span<const Literal> asked) {
        if (questions_left_-- == 0) throw Error(ErrorKind::Limit, "the search for an optimum has given up");
        return search.find(asked, components) ? std::nullopt : std::optional(search.failed_assumptions());
      },
      lost_);
  Valuation found(decider_->circuit(), [&](Variable variable) { return search.is_present(variable); });
  Presence truth;
  for (const Weighted& term : terms) truth.push_back(found.holds(term.literal) ? 1 : 0);
  return {total_of(terms, truth), truth};
}

}  // namespace credence::repair
