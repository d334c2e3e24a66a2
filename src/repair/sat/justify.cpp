#include "repair/sat/justify.h"

#include <set>

namespace credence::repair {

namespace {

using Values = std::map<Variable, bool>;

bool is_implied(const Circuit& circuit, Literal literal, const Values& values) {
  if (is_constant(literal)) return literal == kTrue;
  if (!is_gate(literal)) {
    const auto found = values.find(variable_of(literal));
    return found != values.end() && found->second == (literal > 0);
  }
  if (literal > 0)
    return std::ranges::all_of(circuit.inputs(literal),
                               [&](Literal input) { return is_implied(circuit, input, values); });
  return std::ranges::any_of(circuit.inputs(literal),
                             [&](Literal input) { return is_implied(circuit, -input, values); });
}

void imply(const Circuit& circuit, Literal literal, const std::function<bool(Variable)>& value,
           Values& values) {
  if (is_implied(circuit, literal, values)) return;
  if (!is_gate(literal)) {
    values[variable_of(literal)] = literal > 0;
  } else if (literal > 0) {
    for (const Literal input : circuit.inputs(literal)) imply(circuit, input, value, values);
  } else {
    imply(circuit,
          -*std::ranges::find_if(circuit.inputs(literal),
                                 [&](Literal input) { return !circuit.evaluate(input, value); }),
          value, values);
  }
}

}  // namespace

std::map<Variable, bool> justify(const Circuit& circuit, Literal literal,
                                 const std::function<bool(Variable)>& value) {
  constexpr std::size_t kMostPruned = 200;  // Pruning costs a pass over the formula for each.
  Values values;
  imply(circuit, literal, value, values);
  for (const auto& [variable, truth] : values.size() > kMostPruned ? Values() : values) {
    values.erase(variable);
    if (!is_implied(circuit, literal, values)) values[variable] = truth;
  }
  return values;
}

std::vector<std::pair<Variable, bool>> leaves_of(const Circuit& circuit, Literal literal) {
  std::set<Literal> seen{literal};
  for (std::vector open{literal}; !open.empty();) {
    const Literal gate = open.back();
    open.pop_back();
    for (const Literal input : is_gate(gate) ? circuit.inputs(gate) : std::span<const Literal>()) {
      if (seen.insert(gate > 0 ? input : -input).second) open.push_back(gate > 0 ? input : -input);
    }
  }
  std::vector<std::pair<Variable, bool>> leaves;
  for (const Literal each : seen) {
    if (!is_gate(each) && !is_constant(each)) leaves.emplace_back(variable_of(each), each > 0);
  }
  return leaves;
}

}  // namespace credence::repair
