#include "repair/enumerate/simulator.h"

#include <algorithm>
#include <array>
#include <bit>
#include <random>
#include <utility>

namespace credence::repair {

std::uint64_t Simulator::combinations(std::span<const Index> components, std::uint64_t most) const {
  std::uint64_t product = 1;
  for (const Index id : components) {
    product *= space_->component(id).solutions;
    if (product > most) return 0;
  }
  return product;
}

void Simulator::next_round() {
  ++round_;
  variables_.resize(space_->variables());
  gates_.resize(circuit_->gates());
  gate_rounds_.resize(circuit_->gates());
}

// `choose` is called for each of the 64 places in turn, and gives the solution to put there.
template <class Choose>
void Simulator::set_listed(const Component& component, Choose choose) {
  std::array<std::uint64_t, 64> places{};
  for (std::uint64_t place = 1; place != 0; place <<= 1U) places.at(choose()) |= place;
  for (Variable variable = component.first; variable < component.first + component.size; ++variable) {
    std::uint64_t word = 0;
    for (std::uint64_t having = space_->presence(variable); having != 0; having &= having - 1) {
      word |= places.at(static_cast<std::size_t>(std::countr_zero(having)));
    }
    variables_[variable] = word;
  }
}

void Simulator::set_combinations(std::span<const Index> components, std::uint64_t first) {
  next_round();
  std::uint64_t stride = 1;
  for (const Index id : components) {
    const Component component = space_->component(id);
    // Counts like one wheel of an odometer, which saves a division for each place.
    std::uint64_t ticks = first % stride;
    std::uint64_t digit = first / stride % component.solutions;
    set_listed(component, [&] {
      const std::uint64_t current = digit;
      if (++ticks == stride) {
        ticks = 0;
        digit = digit + 1 == component.solutions ? 0 : digit + 1;
      }
      return current;
    });
    stride *= component.solutions;
  }
  places_ = std::min<std::uint64_t>(stride, 64);
}

bool Simulator::set_samples(std::span<const Index> components) {
  next_round();
  places_ = 64;
  std::minstd_rand random(round_);
  for (const Index id : components) {
    const Component component = space_->component(id);
    if (component.searched == nullptr) {
      set_listed(component, [&] { return random() % component.solutions; });
    } else if (!space_->has_samples(id)) {
      return false;
    }
  }
  return true;
}

std::uint64_t Simulator::evaluate_inequality(Literal gate) {
  const Weighting& inequality = *circuit_->weighting(gate);
  std::vector<Exact> totals(places_, inequality.constant);
  const std::uint64_t used = ~std::uint64_t{0} >> (64 - places_);
  for (std::size_t part = 0; part < inequality.weights.size(); ++part) {
    const Literal sum = circuit_->inputs(gate)[part];
    for (std::size_t i = 0; i < circuit_->inputs(sum).size(); ++i) {
      const Exact weight = inequality.weights[part] * circuit_->weighting(sum)->weights[i];
      for (std::uint64_t holds = evaluate(circuit_->inputs(sum)[i]) & used; holds != 0; holds &= holds - 1)
        totals[static_cast<std::size_t>(std::countr_zero(holds))] += weight;
    }
  }
  std::uint64_t word = 0;
  for (std::size_t place = 0; place < 64; ++place)
    word |= (totals[place % places_].sign() >= 0 ? std::uint64_t{1} : 0) << place;
  return word;
}

std::uint64_t Simulator::evaluate(Literal literal) {
  if (literal < 0) return ~evaluate(-literal);
  if (literal == kTrue) return ~std::uint64_t{0};
  if (!is_gate(literal)) {
    const Variable variable = variable_of(literal);
    return space_->component(space_->component_of(variable)).searched != nullptr ? space_->presence(variable)
                                                                                 : variables_[variable];
  }
  const Index gate = gate_of(literal);
  if (std::exchange(gate_rounds_[gate], round_) != round_)
    gates_[gate] = circuit_->is_conjunction(literal) ? evaluate_all(circuit_->inputs(literal))
                                                     : evaluate_inequality(literal);
  return gates_[gate];
}

std::uint64_t Simulator::evaluate_all(std::span<const Literal> literals) {
  std::uint64_t word = ~std::uint64_t{0};
  for (std::size_t i = 0; i < literals.size() && word != 0; ++i) word &= evaluate(literals[i]);
  return word;
}

}  // namespace credence::repair
