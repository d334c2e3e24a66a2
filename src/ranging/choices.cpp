#include "ranging/choices.h"

#include "repair/enumerate/solution.h"
#include "repair/sat/search.h"

namespace credence::ranging {

Choices::Found Choices::search(Index id) {
  const repair::Component component = space().component(id);
  Found found;
  try {
    effort_->limited([&] {
      // Unless the steps suffice for many solutions, starting a solver is a waste.
      constexpr std::int64_t kFew = 256;
      if (space().budget().steps() / kFew < component.size) throw base::OutOfSteps();
      repair::Search search(decider_->space(), circuit());
      std::vector<Literal> same;
      while (found.solutions.size() <= effort_->most_worlds() && search.find({}, {&id, 1})) {
        repair::Presence& solution = found.solutions.emplace_back();
        same.clear();
        for (repair::Variable each = component.first; each < component.first + component.size; ++each)
          same.push_back(repair::literal_of(each) *
                         (solution.emplace_back(search.is_present(each)) != 0 ? 1 : -1));
        search.exclude(same);
      }
    });
    found.is_all = found.solutions.size() <= effort_->most_worlds();
  } catch (const base::OutOfSteps&) {
    found.is_all = false;
  }
  return found;
}

Choices::Known Choices::known_of(Index component) {
  const repair::Component own = space().component(component);
  if (own.searched == nullptr) return {own.solutions, true};
  if (own.searched->keeps_one_row()) return {own.size, true};
  auto found = found_.find(component);
  if (found == found_.end()) found = found_.emplace(component, search(component)).first;
  return {static_cast<Index>(found->second.solutions.size()), found->second.is_all};
}

void Choices::add_greedy_solution(Index component, std::span<const double> weights) {
  const repair::Component own = space().component(component);
  try {
    repair::Solution solution(decider_->space(), circuit());
    effort_->limited([&] { solution.prefer(repair::wishes_for(own, weights)); });
    repair::Presence& present = found_[component].solutions.emplace_back();
    for (repair::Variable each = own.first; each < own.first + own.size; ++each)
      present.push_back(solution.holds(repair::literal_of(each)) ? 1 : 0);
  } catch (const base::OutOfSteps&) {
    effort_->charge_steering(own.size);
  }
}

bool Choices::is_present(repair::Variable variable, Index component, Index solution) const {
  const repair::Component own = space().component(component);
  if (own.searched == nullptr) return ((space().presence(variable) >> solution) & 1U) != 0;
  if (own.searched->keeps_one_row()) return variable - own.first == solution;
  return found_.at(component).solutions[solution][variable - own.first] != 0;
}

Literal Choices::literal_for(Index component, Index solution) {
  const repair::Component own = space().component(component);
  if (own.searched != nullptr && own.searched->keeps_one_row())
    return repair::literal_of(own.first + solution);
  std::vector<Literal> same;
  for (repair::Variable each = own.first; each < own.first + own.size; ++each) {
    if (own.searched == nullptr && space().presence(each) == std::uint64_t{1} << solution)
      return repair::literal_of(each);
    same.push_back(repair::literal_of(each) * (is_present(each, component, solution) ? 1 : -1));
  }
  const auto [known, is_new] = literals_.try_emplace({component, solution});
  return is_new ? known->second = decider_->circuit().all_of(same) : known->second;
}

Index Choices::draw(const std::array<std::size_t, 3>& name, Index solutions) {
  const auto [known, is_new] = draws_.try_emplace({name, solutions}, space().components());
  if (is_new) decider_->space().add_own_choice(solutions);
  return known->second;
}

repair::Component Choices::add_digit(const StandIn& digit, std::size_t size) {
  stand_ins_[space().components()] = digit;
  return decider_->space().add_own_choice(static_cast<Index>(size));
}

std::vector<Literal> Choices::add_stand_in(const Term& term, Literal guard, std::vector<Value> values) {
  const std::size_t count = values.size();
  const std::vector<Value>* kept = &values_.emplace_back(std::move(values));
  const repair::Component low = add_digit({&term, guard, kept, 1}, std::min<std::size_t>(count, kMostListed));
  std::vector<Literal> literals;
  for (Index position = 0; position < count; ++position)
    literals.push_back(repair::literal_of(low.first + (position % kMostListed)));
  if (count <= kMostListed) return literals;
  const repair::Component high =
      add_digit({&term, guard, kept, kMostListed}, (count + kMostListed - 1) / kMostListed);
  for (Index position = 0; position < count; ++position)
    literals[position] = decider_->circuit().both(literals[position],
                                                  repair::literal_of(high.first + (position / kMostListed)));
  // The digits can spell positions past the end, and one literal must hold there too.
  literals.back() = -decider_->circuit().any_of(std::span(literals).first(count - 1));
  return literals;
}

Literal Choices::add_stand_in(const Term& condition, Literal guard) {
  return repair::literal_of(add_digit({&condition, guard, &values_.front(), 1, true}, 2).first + 1);
}

const StandIn* Choices::stand_in(Index component) const {
  const auto found = stand_ins_.find(component);
  return found == stand_ins_.end() ? nullptr : &found->second;
}

bool Choices::is_real(Literal literal) {
  if (stand_ins_.empty() || repair::is_constant(literal)) return true;
  if (!repair::is_gate(literal))
    return !stand_ins_.contains(space().component_of(repair::variable_of(literal)));
  // The inputs of a gate come before it.
  while (is_real_.size() <= repair::gate_of(literal)) {
    const Literal gate = repair::kFirstGate + static_cast<Literal>(is_real_.size());
    is_real_.push_back(
        std::ranges::all_of(circuit().inputs(gate), [&](Literal input) { return is_real(input); }));
  }
  return is_real_[repair::gate_of(literal)];
}

}  // namespace credence::ranging
