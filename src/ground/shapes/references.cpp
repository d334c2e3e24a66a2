#include "ground/shapes/references.h"

#include <algorithm>

namespace credence::ground {

std::optional<Reference> as_reference(const catalog::Implication& implication) {
  const auto has_atoms = [](const catalog::Conjunction& disjunct) { return !disjunct.atoms.empty(); };
  if (std::ranges::count_if(implication.disjuncts, has_atoms) != 1) return std::nullopt;
  const catalog::Conjunction& disjunct = *std::ranges::find_if(implication.disjuncts, has_atoms);
  if (disjunct.atoms.size() != 1 || !disjunct.tests.empty() || !implication.leaves_open(disjunct))
    return std::nullopt;
  Reference reference{&disjunct.atoms.front(), {}, disjunct.adds_rows};
  for (std::size_t i = 0; i < reference.target->terms.size(); ++i) {
    if (!implication.is_existential(reference.target->terms[i])) reference.columns.insert(i);
  }
  return reference;
}

bool rejects_stubs(const catalog::Implication& implication, const catalog::Atom& atom,
                   const Columns& columns) {
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const auto* variable = std::get_if<catalog::VariableId>(&atom.terms[i]);
    const bool needs_value = variable != nullptr
                                 ? implication.variables[*variable].relevant
                                 : !std::holds_alternative<Null>(std::get<Value>(atom.terms[i]));
    if (needs_value && !columns.contains(i)) return true;
  }
  return false;
}

bool stubs_can_wait(const Reference& reference, std::span<const catalog::Implication* const> all) {
  // Only a lookup by key finds a row made during a pass. Without a key there is just one stub to make.
  if (reference.columns.empty()) return false;
  return reference.adds_stubs && std::ranges::all_of(all, [&](const catalog::Implication* other) {
           const auto may_match = [&](const catalog::Conjunction& conjunction) {
             return std::ranges::any_of(conjunction.atoms, [&](const catalog::Atom& atom) {
               return atom.table == reference.target->table &&
                      !rejects_stubs(*other, atom, reference.columns);
             });
           };
           const bool inserts = std::ranges::any_of(other->disjuncts, [&](const catalog::Conjunction& each) {
             return !each.atoms.empty() && other->can_insert(each);
           });
           if (inserts && may_match(other->antecedent)) return false;
           if (std::ranges::none_of(other->disjuncts, may_match)) return true;
           const std::optional<Reference> like = as_reference(*other);
           return like && like->adds_stubs && like->columns == reference.columns;
         });
}

}  // namespace credence::ground
