// Within a set of linked literals, the cheapest method that applies is used.

#include "repair/optimize/objective.h"

#include <algorithm>
#include <array>
#include <bit>

#include "repair/enumerate/simulator.h"
#include "repair/optimize/elimination.h"
#include "repair/optimize/matching.h"
#include "repair/optimize/maxsat.h"
#include "repair/optimize/relaxation.h"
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

namespace {

// The semiring of the greatest sum.
struct GreatestSum {
  void add(Outcome outcome) {
    Exact sum;
    for (const Index at : outcome) sum += weights[at];
    if (value && sum <= *value) return;
    value = sum;
    for (const Index at : positions) (*truth)[at] = 0;
    for (const Index at : outcome) (*truth)[at] = 1;
  }

  std::span<const Exact> weights;
  std::span<const Index> positions;
  Presence* truth = nullptr;
  std::optional<Exact> value;
};

// Leaves the solver's loop when the questions are used up.
struct OutOfQuestions : std::exception {};

}  // namespace

Objective::Objective(Decider& decider, std::vector<Literal> literals)
    : decider_(&decider), factors_(decider, std::move(literals)) {}

Objective::~Objective() = default;

std::vector<Presence> Objective::outcomes(Index set) {
  constexpr std::size_t kMost = 1024;
  std::vector<Presence> found = factors_.list(set, kMost + 1, 0);
  if (found.size() > kMost) found.clear();
  return found;
}

bool Objective::is_easy() const {
  constexpr Index kLargeTangle = 200;
  const auto is_large = [&](Index id) {
    const Component component = decider_->space().component(id);
    return component.searched != nullptr && component.size >= kLargeTangle &&
           !component.searched->keeps_one_row();
  };
  return std::ranges::none_of(literals(),
                              [&](Literal each) { return decider_->circuit().has_long_sum(each); }) &&
         std::ranges::none_of(decider_->supports().of(literals()), is_large);
}

bool Objective::folds(Index set) const {
  return factors_.is_tabulated(set) && decider_->space().allows(Shortcut::VariableElimination);
}

Optimum Objective::greatest(std::span<const Exact> weights) {
  Ceiling found = greatest_within(weights, ~std::size_t{0});
  if (found.stop) throw Error(*found.stop);
  return {std::move(found.value), std::move(found.truth)};
}

// The factors that need no search come first, so that they are exact whatever becomes of the others.
Ceiling Objective::greatest_within(std::span<const Exact> weights, std::size_t questions) {
  Ceiling best{0, Presence(literals().size()), true, std::nullopt};
  questions_left_ = questions;
  for (Index set = 0; set < sets().size(); ++set) {
    if (folds(set)) best.value += greatest_in(set, weights, best.truth);
  }
  for (Index set = 0; set < sets().size(); ++set) {
    if (folds(set)) continue;
    if (best.is_reached) {
      try {
        best.value += greatest_in(set, weights, best.truth);
        continue;
      } catch (const OutOfQuestions&) {
        best.stop.reset();
      } catch (const Error& error) {
        if (error.kind() != ErrorKind::Limit && error.kind() != ErrorKind::Cancelled) throw;
        best.stop = error;
      }
      best.is_reached = false;
      best.value -= lost_;
    }
    for (const Index at : sets()[set]) best.value += std::max(weights[at], Exact());
  }
  questions_left_ = ~std::size_t{0};
  return best;
}

Exact Objective::greatest_in(Index set, std::span<const Exact> weights, Presence& truth) {
  if (GreatestSum best{weights, sets()[set], &truth, std::nullopt}; fold(set, best))
    return best.value.value_or(0);
  lost_ = 0;
  decider_->space().budget().check();
  std::vector<Weighted> terms;
  for (const Index at : sets()[set]) terms.push_back({literals()[at], weights[at]});
  const Optimum best = by_reasoning(set, terms);
  for (std::size_t i = 0; i < terms.size(); ++i) truth[sets()[set][i]] = best.truth[i];
  return best.value;
}

Exact Objective::ceiling_in(Index set, std::span<const Exact> weights, Presence& truth, bool& is_reached) {
  try {
    return greatest_in(set, weights, truth);
  } catch (const base::OutOfSteps&) {
    is_reached = false;
  }
  std::vector<Weighted> terms;
  Exact all;
  for (const Index at : sets()[set]) {
    terms.push_back({literals()[at], weights[at]});
    all += std::max(weights[at], Exact());
  }
  return std::min(all - lost_, relaxed_ceiling(decider_->space(), decider_->circuit(), terms));
}

Optimum Objective::by_reasoning(Index set, std::span<const Weighted> terms) {
  const Space& space = decider_->space();
  if (terms.size() == 1) {
    const auto& [literal, weight] = terms.front();
    const bool holds = weight.sign() > 0 ? decider_->is_possible(literal) : decider_->is_certain(literal);
    return {holds ? weight : 0, {static_cast<std::uint8_t>(holds)}};
  }
  std::optional<Optimum> best =
      space.take(Shortcut::ValueMatching, [&] { return greatest_by_matching(*decider_, terms); });
  if (!best) best = space.take(Shortcut::ThresholdSweep, [&] { return greatest_by_sweep(*decider_, terms); });
  if (!best) {
    best = space.take(Shortcut::VariableElimination, [&] {
      std::unique_ptr<Elimination>& prepared = eliminations_[set];
      if (!prepared) prepared = std::make_unique<Elimination>(*decider_, factors_.literals_in(set));
      return prepared->greatest(terms);
    });
  }
  if (best) return std::move(*best);
  const std::vector<Index> components = decider_->supports().of(factors_.literals_in(set));
  for (const Index id : components) {
    const Searched* searched = space.component(id).searched;
    if (searched != nullptr && searched->keeps_one_row())
      best = space.take(Shortcut::BlockCases, [&] { return by_cases(terms, id); });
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
        if (questions_left_-- == 0) throw OutOfQuestions();
        return search.find(asked, components) ? std::nullopt : std::optional(search.failed_assumptions());
      },
      lost_);
  Valuation found(decider_->circuit(), [&](Variable variable) { return search.is_present(variable); });
  Presence truth;
  for (const Weighted& term : terms) truth.push_back(found.holds(term.literal) ? 1 : 0);
  return {total_of(terms, truth), truth};
}

}  // namespace credence::repair
