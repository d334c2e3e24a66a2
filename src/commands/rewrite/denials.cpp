#include "commands/rewrite/denials.h"

#include "ground/shapes/analysis.h"
#include "planner/keys.h"

namespace credence::commands::rewrite {

namespace {

// Whether a violation stays one when a null in it becomes a value. "Says less" then makes no difference.
bool is_blind_to_nulls(const catalog::Implication& implication) {
  const std::vector<catalog::VariableId> used = catalog::variables_in(implication);
  const auto names_null = [](const catalog::Atom& atom) {
    return std::ranges::count(atom.terms, catalog::Term(Value())) > 0;
  };
  return std::ranges::none_of(implication.antecedent.atoms, names_null) &&
         std::ranges::all_of(used, [&](catalog::VariableId each) {
           return implication.variables[each].relevant || std::ranges::count(used, each) == 1;
         });
}

Denial as_denial(const catalog::Implication& implication, catalog::ConstraintId id, bool is_key,
                 const planner::Group& group, const std::string& label) {
  if (std::ranges::any_of(implication.disjuncts,
                          [](const catalog::Conjunction& each) { return !each.atoms.empty(); }))
    refuse(label + " asks for rows, and is no plain import from peers that are trusted more");
  Denial denial{&implication, id, {}, is_key};
  for (std::size_t i = 0; i < implication.antecedent.atoms.size(); ++i) {
    if (group.changeable.contains(implication.antecedent.atoms[i].table)) denial.changeable.push_back(i);
  }
  if (denial.changeable.size() > 2) refuse(label + " has more than two atoms over changeable tables");
  if (denial.changeable.size() == 2 && implication.has_sql())
    refuse(label + " compares two changeable rows through an expression, a where or a period");
  if (denial.changeable.size() == 2 && !is_key && !is_blind_to_nulls(implication))
    refuse(label + " is no key, and treats null as a value");
  return denial;
}

}  // namespace

SortedGroup sort_group(mesh::Mesh& mesh, const planner::Group& group) {
  ground::Shapes shapes;
  std::map<const catalog::Implication*, catalog::ConstraintId> origins;
  for (const catalog::ConstraintId id : group.constraints) {
    for (const catalog::Implication& each : mesh.schema.implications(id))
      origins[shapes.general.emplace_back(&each)] = id;
  }
  ground::find_imports(
      shapes, [&](catalog::TableId table) { return group.changeable.contains(table); }, true);

  SortedGroup sorted;
  for (const ground::Import& import : shapes.imports)
    sorted.imports.emplace_back(origins.at(import.implication), import);
  for (const catalog::Implication* implication : shapes.general) {
    const catalog::ConstraintId id = origins.at(implication);
    const catalog::Constraint& constraint = mesh.system().constraints[id];
    const std::optional<ground::Key> key = planner::as_key(mesh.schema.implications(id));
    sorted.denials.push_back(as_denial(*implication, id, key.has_value(), group, constraint.label()));
    if (key && group.changeable.contains(key->table)) sorted.keys[key->table].insert(key->columns);
    if (const std::optional<std::size_t> column = ground::column_that_must_be_filled(*implication))
      sorted.not_null[implication->antecedent.atoms[0].table].insert(*column);
  }
  return sorted;
}

}  // namespace credence::commands::rewrite
