#include "lineage/ratios.h"

#include <algorithm>

namespace credence::lineage {

Ratio::Ratio(Groups& groups, const Quantity& quantity, Literal condition, std::vector<Literal> watched)
    : groups_(&groups), quantity_(&quantity), condition_(condition) {
  for (const Linear* form : {&quantity.numerator, &quantity.denominator}) {
    for (const auto& [sum, factor] : form->factors) positions_.try_emplace(sum);
  }
  const repair::Circuit& circuit = groups.formulas().circuit();
  for (const auto& [sum, positions] : positions_)
    std::ranges::copy(circuit.inputs(sum), std::back_inserter(watched));
  std::ranges::sort(watched);
  watched.erase(std::ranges::unique(watched).begin(), watched.end());
  for (auto& [sum, positions] : positions_) {
    for (const Literal term : circuit.inputs(sum))
      positions.push_back(
          static_cast<std::size_t>(std::ranges::lower_bound(watched, term) - watched.begin()));
  }
  objective_ = groups.objective(std::move(watched));
}

// Times the form's common denominator.
std::vector<Exact> Ratio::weights_of(const Linear& form) const {
  std::vector<Exact> weights(objective_->literals().size());
  const Linear whole = form.times(form.common_denominator());
  for (const auto& [sum, factor] : whole.factors) {
    const std::vector<Exact>& own = groups_->formulas().circuit().weighting(sum)->weights;
    const std::vector<std::size_t>& positions = positions_.at(sum);
    for (std::size_t i = 0; i < own.size(); ++i) weights[positions[i]] += factor.numerator() * own[i];
  }
  return weights;
}

Fraction Ratio::value_at(const Linear& form, const repair::Presence& truth) const {
  Fraction value = form.constant;
  for (const auto& [sum, factor] : form.factors) {
    const std::vector<Exact>& weights = groups_->formulas().circuit().weighting(sum)->weights;
    const std::vector<std::size_t>& positions = positions_.at(sum);
    Exact total;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (truth[positions[i]] != 0) total += weights[i];
    }
    value = value + (factor * total);
  }
  return value;
}

std::vector<Literal> Ratio::holding(const repair::Presence& truth) const {
  std::vector<Literal> literals(objective_->literals().begin(), objective_->literals().end());
  for (std::size_t i = 0; i < literals.size(); ++i) literals[i] *= truth[i] != 0 ? 1 : -1;
  std::ranges::sort(literals);
  return literals;
}

// `best` is best among all solutions. The condition may link all the terms, so it joins the search only if
// that one fails it.
repair::Presence Ratio::under_condition(const Linear& form, repair::Presence best) {
  if (condition_ == repair::kTrue) return best;
  repair::Decider& decider = groups_->formulas().decider();
  if (decider.is_possible(decider.circuit().both(condition_, decider.circuit().all_of(holding(best)))))
    return best;
  std::vector<Literal> literals(objective_->literals().begin(), objective_->literals().end());
  std::vector<Exact> weights = weights_of(form);
  literals.push_back(condition_);
  weights.push_back(repair::outweighing(weights));
  best = repair::Objective(decider, std::move(literals)).greatest(weights).truth;
  best.pop_back();
  return best;
}

RatioEnd Ratio::end(int direction) {
  const Linear numerator = quantity_->numerator.times(direction);
  const Linear& denominator = quantity_->denominator;
  const bool is_linear = denominator.factors.empty();
  const Linear& start = is_linear ? numerator : denominator;
  repair::Presence best = under_condition(start, objective_->greatest(weights_of(start)).truth);
  const auto ratio = [&] { return value_at(numerator, best) / value_at(denominator, best); };
  for (bool improves = !is_linear; improves;) {
    groups_->formulas().decider().space().budget().check();
    const Linear gain = numerator.plus(denominator.times(-ratio()));
    repair::Presence found = objective_->greatest(weights_of(gain)).truth;
    if (value_at(gain, found).sign() > 0) found = under_condition(gain, std::move(found));
    improves = value_at(gain, found).sign() > 0;
    if (improves) best = std::move(found);
  }
  return {ratio() * direction, holding(best)};
}

}  // namespace credence::lineage
