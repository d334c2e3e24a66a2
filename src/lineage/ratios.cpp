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
repair::Presence Ratio::under_condition(std::vector<Exact> weights, repair::Presence best) {
  if (condition_ == repair::kTrue) return best;
  repair::Decider& decider = groups_->formulas().decider();
  if (decider.is_possible(decider.circuit().both(condition_, decider.circuit().all_of(holding(best)))))
    return best;
  std::vector<Literal> literals(objective_->literals().begin(), objective_->literals().end());
  literals.push_back(condition_);
  weights.push_back(repair::outweighing(weights));
  best = repair::Objective(decider, std::move(literals)).greatest(weights).truth;
  best.pop_back();
  return best;
}

// The gain is zero at the end, and within `reach` of zero on the solutions within the margin. So if the gain
// counts for so little that one unit of the sum outweighs `reach`, a solution there with another sum would
// beat the end.
bool Ratio::fixes(const RatioEnd& end, int direction, const Fraction& margin,
                  std::span<const repair::Weighted> terms) {
  const Linear gain = quantity_->numerator.plus(quantity_->denominator.times(-end.value)).times(direction);
  const Fraction reach =
      margin * quantity_->denominator.range(groups_->formulas().circuit()).high * gain.common_denominator();
  const Exact factor = (1 / (reach * 2)).floor();
  const std::span<const Literal> literals = objective_->literals();
  return std::ranges::all_of(std::array{1, -1}, [&](int sign) {
    std::vector<Exact> weights = weights_of(gain);
    for (Exact& weight : weights) weight = weight * factor;
    for (const auto& [literal, weight] : terms)
      weights[static_cast<std::size_t>(std::ranges::lower_bound(literals, literal) - literals.begin())] +=
          weight * sign;
    const auto beats_end = [&](const repair::Presence& truth) {
      Exact lead;
      for (std::size_t i = 0; i < literals.size(); ++i)
        lead += weights[i] * (truth[i] - (end.holds(literals[i]) ? 1 : 0));
      return lead.sign() > 0;
    };
    const repair::Presence best = objective_->greatest(weights).truth;
    return !beats_end(best) || !beats_end(under_condition(weights, best));
  });
}

std::map<Literal, Fraction> Ratio::best_nearby(const RatioEnd& end, int direction) {
  const std::span<const Literal> literals = objective_->literals();
  repair::Presence truth;
  for (const Literal each : literals) truth.push_back(end.holds(each) ? 1 : 0);
  struct Form {
    std::vector<Exact> weights;
    Exact unit;  // The weights are so many times the form's.
    Fraction at_end;
  };
  const auto prepared = [&](const Linear& form) {
    return Form{weights_of(form), form.common_denominator(), value_at(form, truth)};
  };
  const std::array forms{prepared(quantity_->numerator), prepared(quantity_->denominator)};
  std::map<Literal, Fraction> best;
  for (repair::Index set = 0; set < objective_->sets().size(); ++set) {
    groups_->formulas().space().budget().check();
    const auto value_with = [&](const Form& form, repair::Outcome outcome) {
      Exact change;
      for (const repair::Index at : objective_->sets()[set]) change -= form.weights[at] * truth[at];
      for (const repair::Index at : outcome) change += form.weights[at];
      return form.at_end + Fraction(change, form.unit);
    };
    repair::EachOutcome each{[&](repair::Outcome outcome) {
      const Fraction ratio = value_with(forms[0], outcome) / value_with(forms[1], outcome);
      for (const repair::Index at : outcome) {
        Fraction& known = best.try_emplace(literals[at], ratio).first->second;
        known = direction > 0 ? std::max(known, ratio) : std::min(known, ratio);
      }
    }};
    objective_->fold(set, each);
  }
  return best;
}

RatioEnd Ratio::end(int direction) {
  const Linear numerator = quantity_->numerator.times(direction);
  const Linear& denominator = quantity_->denominator;
  const bool is_linear = denominator.factors.empty();
  const Linear& start = is_linear ? numerator : denominator;
  repair::Presence best = under_condition(weights_of(start), objective_->greatest(weights_of(start)).truth);
  const auto ratio = [&] { return value_at(numerator, best) / value_at(denominator, best); };
  for (bool improves = !is_linear; improves;) {
    groups_->formulas().space().budget().check();
    const Linear gain = numerator.plus(denominator.times(-ratio()));
    repair::Presence found = objective_->greatest(weights_of(gain)).truth;
    if (value_at(gain, found).sign() > 0) found = under_condition(weights_of(gain), std::move(found));
    improves = value_at(gain, found).sign() > 0;
    if (improves) best = std::move(found);
  }
  return {ratio() * direction, holding(best)};
}

}  // namespace credence::lineage
