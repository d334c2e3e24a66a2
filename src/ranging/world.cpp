#include "ranging/world.h"

#include <algorithm>
#include <utility>

namespace credence::ranging {

bool Pull::has_steps() {
  constexpr std::size_t kMost = 2'000'000;
  return ++steps_ < kMost || purpose_ == Purpose::Survey;
}

void Pull::on(const Operand& value, double weight) {
  if (value.varies() && (surveys(value.term) || weight != 0) && has_steps()) value.term->push(*this, weight);
}

void Pull::on(Literal literal, double weight) { spread(literal, weight, false); }

void Pull::require(Literal literal, double weight) { spread(literal, weight, true); }

void Pull::spread(Literal literal, double weight, bool is_required) {
  if (repair::is_constant(literal) || (weight == 0 && purpose_ == Purpose::Search) || !has_steps()) return;
  if (weight == 0 && repair::is_gate(literal) && !surveyed_gates_.insert(repair::gate_of(literal)).second)
    return;
  if (literal < 0) weight = -weight;
  if (repair::is_gate(literal)) {
    const std::span<const Literal> inputs = choices_->circuit().inputs(literal);
    // Any one input can make it false, so none of them is required to.
    const bool needs_all = weight > 0;
    for (const Literal input : inputs)
      spread(input, needs_all ? weight : weight / static_cast<double>(inputs.size()),
             is_required && (needs_all || inputs.size() <= 2));
    return;
  }
  const repair::Variable variable = repair::variable_of(literal);
  const Index id = choices_->space().component_of(variable);
  if (const StandIn* digit = choices_->stand_in(id)) {
    const repair::Component component = choices_->space().component(id);
    set_rough();
    on(digit->guard, 0);
    on(Operand(digit->term),
       weight * ((2.0 * (variable - component.first) / std::max(component.size - 1, 1U)) - 1));
    return;
  }
  constexpr double kOverriding = 1e40;
  variables_[variable] += is_required ? std::copysign(kOverriding, weight) : weight;
}

void Pull::on_band(const void* order, Reach band, double weight, Spread spread) {
  auto found = std::ranges::find_if(
      bands_, [&](const Band& each) { return each.order == order && (each.weight > 0) == (weight > 0); });
  if (found == bands_.end()) found = bands_.insert(found, {order, band, 0, 0, std::move(spread)});
  found->reach = {std::min(found->reach.low, band.low), std::max(found->reach.high, band.high)};
  found->weight += weight;
  ++found->count;
}

void Pull::finish() {
  while (!bands_.empty()) {
    for (const Band& band : std::exchange(bands_, {}))
      band.spread(*this, band.reach, band.weight / band.count);
  }
}

void Pull::blend(const Pull& other, double share) {
  for (const auto& [variable, weight] : other.variables_) {
    const std::uint64_t hash = types::mix(1, choices_->space().component_of(variable));
    if (static_cast<double>(hash) < share * static_cast<double>(~std::uint64_t{0}))
      variables_[variable] = weight;
  }
  steps_ += other.variables_.size();
}

double Pull::of_tie(std::size_t ordering, std::size_t row) const {
  const auto found = ties_.find(std::pair(ordering, row));
  return found == ties_.end() ? 0 : found->second;
}

std::vector<double> Pull::gains_in(Index component, Index solutions) const {
  const repair::Component own = choices_->space().component(component);
  std::vector<double> weights = weights_in(component);
  if (own.searched != nullptr && own.searched->keeps_one_row()) return weights;
  std::vector<double> gains(solutions);
  for (Index row = 0; row < own.size; ++row) {
    for (Index solution = 0; solution < solutions && weights[row] != 0; ++solution)
      gains[solution] += choices_->is_present(own.first + row, component, solution) ? weights[row] : 0;
  }
  return gains;
}

std::vector<double> Pull::weights_in(Index component) const {
  const repair::Component own = choices_->space().component(component);
  std::vector<double> weights(own.size);
  for (Index row = 0; row < own.size; ++row) {
    if (const auto found = variables_.find(own.first + row); found != variables_.end())
      weights[row] = found->second;
  }
  return weights;
}

Index Pull::best_of(Index component, Index solutions) const {
  const std::vector<double> gains = gains_in(component, solutions);
  return static_cast<Index>(std::ranges::max_element(gains) - gains.begin());
}

std::map<Index, double> Pull::strengths() const {
  std::map<Index, double> all;
  for (const auto& [variable, weight] : std::map(variables_.begin(), variables_.end()))
    all[choices_->space().component_of(variable)] += std::abs(weight);
  for (auto& [component, strength] : all) {
    const Index solutions = choices_->space().component(component).solutions;
    if (solutions == 0) continue;
    const auto [least, most] = std::ranges::minmax(gains_in(component, solutions));
    strength = most - least;
  }
  return all;
}

bool World::holds(Literal literal) {
  ++steps_;
  if (repair::is_constant(literal)) return literal == kTrue;
  if (!repair::is_gate(literal)) {
    const repair::Variable variable = repair::variable_of(literal);
    const Index component = choices_->space().component_of(variable);
    return choices_->is_present(variable, component, solution_of(component)) == (literal > 0);
  }
  if (const auto found = gates_.find(repair::gate_of(literal)); found != gates_.end())
    return found->second == (literal > 0);
  const bool all =
      std::ranges::all_of(choices_->circuit().inputs(literal), [&](Literal input) { return holds(input); });
  gates_.emplace(repair::gate_of(literal), all);
  return all == (literal > 0);
}

Value World::value(const Operand& operand) {
  ++steps_;
  if (!operand.varies()) return operand.constant;
  if (const auto found = values_.find(operand.term); found != values_.end()) return found->second;
  Value made = operand.term->evaluate(*this);
  values_.emplace(operand.term, made);
  return made;
}

Index World::value_of(const StandIn& digit, Index component) {
  if (!holds(digit.guard)) return 0;
  const Value taken = value(Operand(digit.term));
  const auto found = std::ranges::lower_bound(*digit.values, taken, is_less);
  if (found == digit.values->end() || !is_equal(*found, taken)) return 0;
  return static_cast<Index>(static_cast<std::size_t>(found - digit.values->begin()) / digit.stride %
                            choices_->space().component(component).solutions);
}

Index World::choose(Index component) {
  if (pull_ != nullptr && !choices_->known_of(component).is_all) {
    choices_->add_greedy_solution(component, pull_->weights_in(component));
    steps_ +=
        std::size_t{choices_->known_of(component).solutions} * choices_->space().component(component).size;
  }
  const Choices::Known known = choices_->known_of(component);
  if (pull_ != nullptr && known.solutions > 0) return pull_->best_of(component, known.solutions);
  if (!known.is_all || product_ * known.solutions > most_) throw TooManyWorlds();
  product_ *= known.solutions;
  picks_.push_back({component, 0, known.solutions});
  return 0;
}

Index World::solution_of(Index component) {
  if (const auto found = solutions_.find(component); found != solutions_.end()) return found->second;
  const StandIn* digit = choices_->stand_in(component);
  const Index solution = digit != nullptr ? value_of(*digit, component) : choose(component);
  solutions_.emplace(component, solution);
  return solution;
}

void World::draw(std::size_t ordering, std::span<Index> tied, std::size_t drawn) {
  const std::span<Index> left = tied.subspan(drawn);
  const auto lateness = [&](Index row) { return pull_->of_tie(ordering, row); };
  if (left.size() == 1) return;
  if (tied.size() > Choices::kMostListed) {
    // No formula can read these draws, so any order will do.
    if (pull_ == nullptr) throw TooManyWorlds();
    if (drawn == 0) std::ranges::stable_sort(tied, {}, lateness);
    steps_ += 1;
    return;
  }
  const Index component =
      choices_->draw({ordering, std::ranges::min(tied), tied.size()}, static_cast<Index>(left.size()));
  if (pull_ != nullptr)
    solutions_.try_emplace(component, std::ranges::min_element(left, {}, lateness) - left.begin());
  const auto next = left.begin() + solution_of(component);
  std::ranges::rotate(left.begin(), next, next + 1);
}

bool World::advance() {
  choices_->space().budget().check();
  while (!picks_.empty() && ++picks_.back().solution == picks_.back().solutions) {
    product_ /= picks_.back().solutions;
    picks_.pop_back();
  }
  solutions_.clear();
  gates_.clear();
  values_.clear();
  shared_.clear();
  for (const Pick& pick : picks_) solutions_.emplace(pick.component, pick.solution);
  return !picks_.empty();
}

std::vector<Literal> World::literals() const {
  std::vector<Literal> all;
  all.reserve(picks_.size());
  for (const Pick& pick : picks_) all.push_back(choices_->literal_for(pick.component, pick.solution));
  return all;
}

}  // namespace credence::ranging
