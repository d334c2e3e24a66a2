// An import has only fixed tables in its antecedent, and one disjunct with atoms, all of them changeable.
//
// Without existential variables its rows are in every candidate. Counting them as stored takes the same
// rows out of every change, which leaves the order on changes and the bound as they were.
//
// With existential variables the same holds for a row of nulls that no stored row can stand in for, provided
// nothing can delete from the table and nothing else could insert a stand-in. That is so if the table is in
// no antecedent, and all that insert into it are imports that leave the same columns open.

#include "ground/imports.h"

#include <algorithm>

namespace credence::ground {
namespace {

// The one disjunct with atoms, if the implication is an import.
const model::Conjunction* imported_by(const model::Implication& implication, Workspace& workspace) {
  const auto changeable = [&](const model::Atom& atom) { return workspace[atom].changeable; };
  const auto has_atoms = [](const model::Conjunction& disjunct) { return !disjunct.atoms.empty(); };
  if (std::ranges::any_of(implication.antecedent.atoms, changeable) ||
      std::ranges::count_if(implication.disjuncts, has_atoms) != 1) {
    return nullptr;
  }
  const model::Conjunction& disjunct = *std::ranges::find_if(implication.disjuncts, has_atoms);
  const bool plain = disjunct.tests.empty() && implication.can_insert(disjunct);
  return plain && std::ranges::all_of(disjunct.atoms, changeable) ? &disjunct : nullptr;
}

bool names(const model::Conjunction& conjunction, model::TableId table) {
  return std::ranges::find(conjunction.atoms, table, &model::Atom::table) != conjunction.atoms.end();
}

bool is_only_imported(const model::Atom& target, const model::Implication& own,
                      const Implications& implications, Workspace& workspace) {
  return std::ranges::all_of(implications, [&](const model::Implication* other) {
    if (names(other->antecedent, target.table)) return false;
    if (std::ranges::none_of(other->disjuncts, [&](const auto& each) { return names(each, target.table); }))
      return true;
    const model::Conjunction* disjunct = imported_by(*other, workspace);
    return disjunct != nullptr && disjunct->atoms.size() == 1 &&
           std::ranges::equal(target.terms, disjunct->atoms.front().terms, [&](const auto& a, const auto& b) {
             return own.is_existential(a) == other->is_existential(b);
           });
  });
}

void insert(const model::Implication& implication, const model::Atom& atom, Workspace& workspace) {
  WorkTable& table = workspace[atom];
  model::Matching matching =
      unexcused_matches(implication, views(workspace, implication.antecedent.atoms, &WorkTable::bound));
  if (implication.variables.size() > implication.universals) matching.exclude(atom, table.instance);
  const model::Relation rows = model::distinct(matching.select(matching.row(atom, table.types)));
  table.instance = model::union_all({table.instance, workspace.engine->keep(rows)});
}

}  // namespace

Implications apply_imports(Workspace& workspace, Implications& implications) {
  Implications watched;
  Implications open;
  for (const model::Implication* implication : implications) {
    const model::Conjunction* disjunct = imported_by(*implication, workspace);
    if (disjunct == nullptr || implication->variables.size() > implication->universals) {
      open.push_back(implication);
      continue;
    }
    for (const model::Atom& atom : disjunct->atoms) insert(*implication, atom, workspace);
    watched.push_back(implication);
  }
  implications.clear();
  for (const model::Implication* implication : open) {
    const model::Conjunction* disjunct = imported_by(*implication, workspace);
    if (disjunct != nullptr && is_only_imported(disjunct->atoms.front(), *implication, open, workspace)) {
      insert(*implication, disjunct->atoms.front(), workspace);
    } else {
      implications.push_back(implication);
    }
  }
  return watched;
}

}  // namespace credence::ground
