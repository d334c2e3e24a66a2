#include "ground/workspace.h"

namespace credence::ground {

model::Matching unexcused_matches(const model::Implication& implication,
                                  const std::vector<model::Relation>& rows,
                                  std::vector<model::Range>* ranges) {
  using model::Op;
  model::Matching matching(implication.variables);
  const std::vector<model::Range> matched = matching.match(implication.antecedent, rows);
  if (ranges != nullptr) *ranges = matched;
  for (const model::Conjunction& disjunct : implication.disjuncts) {
    if (!disjunct.atoms.empty()) continue;
    model::Exprs tests;
    for (const model::Test& test : disjunct.tests) tests.push_back(matching.holds(test));
    matching.require(model::call(Op::Not, {model::call(Op::IsTrue, {model::all_of(std::move(tests))})}));
  }
  return matching;
}

std::vector<model::Relation> views(Workspace& workspace, const std::vector<model::Atom>& atoms,
                                   model::Relation (WorkTable::*view)() const) {
  std::vector<model::Relation> rows;
  rows.reserve(atoms.size());
  for (const model::Atom& atom : atoms) rows.push_back((workspace[atom].*view)());
  return rows;
}

}  // namespace credence::ground
