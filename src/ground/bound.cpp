// A least fixed point, in rounds. After the first, a round looks only at matches that use a row of the round
// before: any other match was seen already.

#include "ground/bound.h"

#include <utility>

namespace credence::ground {
namespace {

using RowsByTable = std::map<model::TableId, std::vector<model::Relation>>;

void derive(const model::Implication& implication, const std::vector<model::Relation>& rows,
            Workspace& workspace, RowsByTable& derived) {
  for (const model::Conjunction& disjunct : implication.disjuncts) {
    if (disjunct.atoms.empty() || !implication.can_insert(disjunct)) continue;
    model::Matching matching = unexcused_matches(implication, rows);
    for (const model::Test& test : disjunct.tests) matching.require(test);
    for (const model::Atom& atom : disjunct.atoms) {
      const WorkTable& table = workspace[atom];
      if (table.changeable) derived[atom.table].push_back(matching.select(matching.row(atom, table.types)));
    }
  }
}

std::map<model::TableId, model::Relation> add_spare(const RowsByTable& derived, Workspace& workspace) {
  std::map<model::TableId, model::Relation> fresh;
  for (const auto& [id, parts] : derived) {
    WorkTable& table = workspace.tables.at(id);
    if (auto rows =
            table.spare.add(*workspace.engine, model::without(model::union_all(parts), table.instance))) {
      fresh[id] = std::move(rows);
    }
  }
  return fresh;
}

}  // namespace

void apply_import(Workspace& workspace, const Import& import) {
  const model::Implication& implication = *import.implication;
  WorkTable& table = workspace[*import.atom];
  model::Matching matching =
      unexcused_matches(implication, views(workspace, implication.antecedent.atoms, &WorkTable::bound));
  if (implication.variables.size() > implication.universals) matching.exclude(*import.atom, table.instance);
  const model::Relation rows = model::distinct(matching.select(matching.row(*import.atom, table.types)));
  table.instance = model::union_all({table.instance, workspace.engine->keep(rows)});
}

void compute_bound(Workspace& workspace, const Implications& implications) {
  RowsByTable derived;
  for (const model::Implication* implication : implications) {
    derive(*implication, views(workspace, implication->antecedent.atoms, &WorkTable::bound), workspace,
           derived);
  }
  while (!derived.empty()) {
    const auto fresh = add_spare(std::exchange(derived, {}), workspace);
    for (const model::Implication* implication : implications) {
      const std::vector<model::Atom>& atoms = implication->antecedent.atoms;
      for (std::size_t i = 0; i < atoms.size(); ++i) {
        if (!fresh.contains(atoms[i].table)) continue;
        std::vector<model::Relation> rows = views(workspace, atoms, &WorkTable::bound);
        rows[i] = fresh.at(atoms[i].table);
        derive(*implication, rows, workspace, derived);
      }
    }
  }
}

}  // namespace credence::ground
