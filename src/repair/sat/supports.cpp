#include "repair/sat/supports.h"

#include <algorithm>
#include <utility>

namespace credence::repair {

const std::vector<Index>* Supports::wide(Literal literal) {
  constexpr std::size_t kWide = 32;
  if (!is_gate(literal) || circuit_->inputs(literal).size() < kWide) return nullptr;
  auto found = wide_.find(gate_of(literal));
  if (found == wide_.end()) {
    const std::uint64_t outer = walk_;
    found = wide_.emplace(gate_of(literal), of(circuit_->inputs(literal))).first;
    walk_ = outer;
  }
  return &found->second;
}

void Supports::start_walk() {
  walk_ = ++walks_;
  visited_.resize(circuit_->gates());
}

void Supports::collect(Literal literal, std::vector<Index>& out) {
  if (is_gate(literal) && std::exchange(visited_[gate_of(literal)], walk_) == walk_) return;
  if (const std::vector<Index>* known = wide(literal)) {
    out.insert(out.end(), known->begin(), known->end());
  } else if (is_gate(literal)) {
    for (const Literal input : circuit_->inputs(literal)) collect(input, out);
  } else if (!is_constant(literal)) {
    out.push_back(space_->component_of(variable_of(literal)));
  }
}

std::vector<Index> Supports::of(std::span<const Literal> literals) {
  std::vector<Index> components;
  start_walk();
  for (const Literal literal : literals) collect(literal, components);
  std::ranges::sort(components);
  components.erase(std::ranges::unique(components).begin(), components.end());
  return components;
}

Lists<Index> Supports::independent_sets(std::span<const Literal> literals) {
  const auto count = static_cast<Index>(literals.size());
  // The widest gate is searched, not walked, so a formula pays little for a large gate that all share.
  const auto width = [&](Literal literal) { return wide(literal) == nullptr ? 0 : wide(literal)->size(); };
  const auto widest = static_cast<Index>(std::ranges::max_element(literals, {}, width) - literals.begin());
  const std::vector<Index>* searched = count == 0 ? nullptr : wide(literals[widest]);

  std::vector<std::pair<Index, Index>> uses;  // Component and position.
  std::vector<Index> components;
  for (Index position = 0; position < count; ++position) {
    components.clear();
    space_->budget().check();
    start_walk();
    if (searched == nullptr || position != widest) collect(literals[position], components);
    for (const Index component : components) uses.emplace_back(component, position);
  }
  std::ranges::sort(uses);
  Partition linked(count);
  for (std::size_t i = 0; i < uses.size(); ++i) {
    if (i > 0 && uses[i - 1].first == uses[i].first) linked.join(uses[i - 1].second, uses[i].second);
    if (searched != nullptr && std::ranges::binary_search(*searched, uses[i].first))
      linked.join(widest, uses[i].second);
  }

  std::vector<Index> set_of(count);
  Index sets = 0;
  for (Index position = 0; position < count; ++position) {
    const Index least = linked.find(position);
    set_of[position] = least == position ? sets++ : set_of[least];
  }
  return Lists<Index>::gather(sets, [&](auto add) {
    for (Index position = 0; position < count; ++position) add(set_of[position], position);
  });
}

}  // namespace credence::repair
