#include "catalog/constraint.h"

#include <algorithm>
#include <set>

namespace credence::catalog {

std::vector<VariableId> variables_in(const Conjunction& conjunction) {
  std::vector<VariableId> found;
  const auto note = [&](const Term& term) {
    if (const auto* variable = std::get_if<VariableId>(&term)) found.push_back(*variable);
  };
  for (const Atom& atom : conjunction.atoms) std::ranges::for_each(atom.terms, note);
  for (const Test& test : conjunction.tests) {
    note(test.left);
    note(test.right);
  }
  return found;
}

bool Implication::is_existential(const Term& term) const {
  const auto* variable = std::get_if<VariableId>(&term);
  return variable != nullptr && *variable >= universals;
}

bool Implication::can_insert(const Conjunction& disjunct) const {
  // An existential variable occurs in some atom, so any test of it is a second occurrence.
  std::set<VariableId> seen;
  return std::ranges::all_of(variables_in(disjunct), [&](VariableId variable) {
    return variable < universals || seen.insert(variable).second;
  });
}

std::vector<VariableId> Implication::frontier() const {
  std::set<VariableId> used;
  for (const Conjunction& disjunct : disjuncts) {
    if (disjunct.atoms.empty()) continue;
    for (const VariableId variable : variables_in(disjunct)) {
      if (variable < universals) used.insert(variable);
    }
  }
  return {used.begin(), used.end()};
}

}  // namespace credence::catalog
