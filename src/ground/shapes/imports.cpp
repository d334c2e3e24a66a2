// An import has only fixed tables in its antecedent, and one disjunct with atoms, all of them changeable.
//
// Without existential variables its rows are in every candidate. Counting them as stored takes the same
// rows out of every change, which leaves the order on changes and the bound as they were.
//
// With existential variables the same holds for a row of nulls that no stored row can stand in for, provided
// nothing can delete from the table and nothing else could insert a stand-in. That is so if the table is in
// no antecedent, and all that insert into it are imports that leave the same columns open.

#include <algorithm>

#include "ground/shapes/shapes.h"

namespace credence::ground {
namespace {

using IsChangeable = std::function<bool(catalog::TableId)>;

// The one disjunct with atoms, if the implication is an import.
const catalog::Conjunction* imported_by(const catalog::Implication& implication,
                                        const IsChangeable& is_changeable) {
  const auto changeable = [&](const catalog::Atom& atom) { return is_changeable(atom.table); };
  const auto has_atoms = [](const catalog::Conjunction& disjunct) { return !disjunct.atoms.empty(); };
  if (std::ranges::any_of(implication.antecedent.atoms, changeable) ||
      std::ranges::count_if(implication.disjuncts, has_atoms) != 1) {
    return nullptr;
  }
  const catalog::Conjunction& disjunct = *std::ranges::find_if(implication.disjuncts, has_atoms);
  const bool plain = disjunct.tests.empty() && implication.can_insert(disjunct);
  return plain && std::ranges::all_of(disjunct.atoms, changeable) ? &disjunct : nullptr;
}

bool names(const catalog::Conjunction& conjunction, catalog::TableId table) {
  return std::ranges::find(conjunction.atoms, table, &catalog::Atom::table) != conjunction.atoms.end();
}

bool is_only_imported(const catalog::Atom& target, const catalog::Implication& own,
                      const Implications& implications, const IsChangeable& is_changeable) {
  return std::ranges::all_of(implications, [&](const catalog::Implication* other) {
    if (names(other->antecedent, target.table)) return false;
    if (std::ranges::none_of(other->disjuncts, [&](const auto& each) { return names(each, target.table); }))
      return true;
    const catalog::Conjunction* disjunct = imported_by(*other, is_changeable);
    return disjunct != nullptr && disjunct->atoms.size() == 1 &&
           std::ranges::equal(target.terms, disjunct->atoms.front().terms, [&](const auto& a, const auto& b) {
             return own.is_existential(a) == other->is_existential(b);
           });
  });
}

}  // namespace

void find_imports(Shapes& shapes, const IsChangeable& is_changeable, bool with_nulls) {
  std::erase_if(shapes.general, [&](const catalog::Implication* implication) {
    const catalog::Conjunction* disjunct = imported_by(*implication, is_changeable);
    if (disjunct == nullptr || implication->variables.size() > implication->universals) return false;
    for (const catalog::Atom& atom : disjunct->atoms) shapes.imports.push_back({implication, &atom});
    shapes.watched.push_back(implication);
    return true;
  });
  if (!with_nulls) return;
  const Implications open = shapes.general;
  std::erase_if(shapes.general, [&](const catalog::Implication* implication) {
    const catalog::Conjunction* disjunct = imported_by(*implication, is_changeable);
    if (disjunct == nullptr || !is_only_imported(disjunct->atoms.front(), *implication, open, is_changeable))
      return false;
    shapes.imports.push_back({implication, &disjunct->atoms.front()});
    return true;
  });
}

}  // namespace credence::ground
