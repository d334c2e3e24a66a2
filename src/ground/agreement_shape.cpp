// An agreement says that rows equal on some key columns are equal on some value columns. The rows of one key
// fall into classes by their values, and two rows violate it exactly if they are in different classes.

#include <optional>
#include <span>

#include "ground/shapes.h"

namespace credence::ground {
namespace {

struct Agreement {
  Key key;
  Columns not_null;
  Columns values;
};

// The column of each variable, if the two atoms hold only variables and share them only within a column.
std::optional<std::map<model::VariableId, std::size_t>> columns_of_variables(
    std::span<const model::Atom> atoms) {
  std::map<model::VariableId, std::size_t> columns;
  for (const model::Atom& atom : atoms) {
    for (std::size_t i = 0; i < atom.terms.size(); ++i) {
      const auto* variable = std::get_if<model::VariableId>(&atom.terms[i]);
      if (variable == nullptr || columns.try_emplace(*variable, i).first->second != i) return std::nullopt;
    }
  }
  return columns;
}

std::optional<Agreement> as_agreement(const model::Implication& implication) {
  const auto& [atoms, conditions] = implication.antecedent;
  if (atoms.size() != 2 || atoms[0].table != atoms[1].table || !conditions.empty() ||
      implication.disjuncts.size() != 1 || !implication.disjuncts[0].atoms.empty()) {
    return std::nullopt;
  }
  const auto columns = columns_of_variables(atoms);
  if (!columns) return std::nullopt;
  const auto relevant = [&](model::VariableId variable) { return implication.variables[variable].relevant; };
  Agreement agreement{.key = {.table = atoms[0].table}};
  for (const auto& [variable, column] : *columns) {
    if (atoms[0].terms[column] != atoms[1].terms[column]) continue;
    agreement.key.columns.insert(column);
    if (relevant(variable)) agreement.key.not_null.insert(column);
  }
  for (const model::Test& test : implication.disjuncts[0].tests) {
    const auto* left = std::get_if<model::VariableId>(&test.left);
    const auto* right = std::get_if<model::VariableId>(&test.right);
    if (test.comparison != model::Comparison::Equal || left == nullptr || right == nullptr ||
        *left == *right || columns->at(*left) != columns->at(*right) || relevant(*left) != relevant(*right)) {
      return std::nullopt;
    }
    agreement.values.insert(columns->at(*left));
    if (relevant(*left)) agreement.not_null.insert(columns->at(*left));
  }
  return agreement;
}

}  // namespace

void find_agreements(Shapes& shapes) {
  // Agreements that exempt the same rows are one agreement on all their value columns.
  std::erase_if(shapes.general, [&](const model::Implication* implication) {
    std::optional<Agreement> agreement = as_agreement(*implication);
    if (agreement) shapes.agreements[agreement->key][agreement->not_null].merge(agreement->values);
    return agreement.has_value();
  });
}

}  // namespace credence::ground
