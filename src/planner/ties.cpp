#include "planner/ties.h"

#include <algorithm>

namespace credence::planner {
namespace {

using Columns = std::set<std::size_t>;

void add_columns_read(const catalog::Implication& implication, catalog::TableId table, Columns& read) {
  const std::vector<catalog::VariableId> used = catalog::variables_in(implication);
  std::vector<catalog::Atom> atoms = implication.antecedent.atoms;
  for (const catalog::Conjunction& each : implication.disjuncts)
    atoms.insert(atoms.end(), each.atoms.begin(), each.atoms.end());
  for (const catalog::Atom& atom : atoms) {
    for (std::size_t i = 0; atom.table == table && i < atom.terms.size(); ++i) {
      const auto* variable = std::get_if<catalog::VariableId>(&atom.terms[i]);
      if (variable == nullptr || std::ranges::count(used, *variable) > 1) read.insert(i);
    }
  }
}

// A key also asks whether two rows are equal. That does not count: rows of one block agree on its ties in any
// solution, and rows of two blocks differ elsewhere.
Columns columns_read(const catalog::CheckedConstraint& constraint, catalog::TableId table) {
  Columns read;
  if (!constraint.rule || constraint.rule->period_is_filled) {
    for (const catalog::Implication& each : constraint.implications) add_columns_read(each, table, read);
    return read;
  }
  read = constraint.rule->key->reads();
  read.merge(constraint.rule->right.value_or(constraint.rule->changed()));
  return read;
}

// None if a later merge can move a row out of the block that gave it its values.
Columns free_columns(Catalog& catalog, catalog::TableId table, catalog::ConstraintId merge,
                     const catalog::KeyRule& rule) {
  const catalog::System& system = catalog.system();
  const Columns block = rule.key->reads();
  Columns free = rule.merged;
  for (const std::size_t column : block) free.erase(column);
  for (const catalog::ConstraintId id : system.peers[system.tables[table].peer].constraints) {
    if (id == merge || std::ranges::count(system.constraints[id].tables(), table) == 0) continue;
    const catalog::CheckedConstraint& other = catalog.checked(id);
    if (id > merge && other.rule && std::ranges::any_of(block, [&](std::size_t column) {
          return other.rule->changed().contains(column);
        }))
      return {};
    for (const std::size_t column : columns_read(other, table)) free.erase(column);
  }
  return free;
}

}  // namespace

TiePlan plan_ties(Catalog& catalog, catalog::TableId table, base::Shortcuts enabled) {
  using base::Shortcut::TiedColumns;
  TiePlan plan{{}, ShortcutChoices(enabled)};
  for (const catalog::ConstraintId id : catalog.system().tables[table].keys) {
    if (catalog.system().constraints[id].decides && catalog.rule(id).merges)
      plan.free[id] = free_columns(catalog, table, id, catalog.rule(id));
  }
  if (plan.free.empty()) return plan;
  std::erase_if(plan.free, [](const auto& each) { return each.second.empty(); });
  if (plan.free.empty()) {
    plan.shortcuts.reject(TiedColumns, "other constraints read all the merged columns");
  } else if (catalog.semantics().repair == RepairKind::Delta ||
             catalog.semantics().transport != Transport::Cores) {
    plan.shortcuts.reject(TiedColumns, "under this semantics, any value can matter to the repair");
  } else {
    plan.shortcuts.take(TiedColumns,
                        "for the merged columns that neither the query nor another constraint reads");
  }
  if (!plan.shortcuts.taken().has(TiedColumns)) plan.free.clear();
  return plan;
}

}  // namespace credence::planner
