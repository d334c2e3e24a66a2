// A dependency says that rows equal on some key columns are equal on some value columns. The rows of one key
// fall into sides by their values, and two rows violate it exactly if they are in different sides.

#include <optional>
#include <span>

#include "ground/shapes/shapes.h"

namespace credence::ground {
namespace {

struct Found {
  Key key;
  Columns not_null;
  Columns values;
};

// The column of each variable, if the two atoms hold only variables and share them only within a column.
std::optional<std::vector<std::size_t>> columns_of_variables(const catalog::Implication& implication) {
  constexpr std::size_t kUnseen = ~std::size_t{0};
  std::vector<std::size_t> columns(implication.variables.size(), kUnseen);
  for (const catalog::Atom& atom : implication.antecedent.atoms) {
    for (std::size_t i = 0; i < atom.terms.size(); ++i) {
      const auto* variable = std::get_if<catalog::VariableId>(&atom.terms[i]);
      if (variable == nullptr || (columns[*variable] != kUnseen && columns[*variable] != i))
        return std::nullopt;
      columns[*variable] = i;
    }
  }
  return columns;
}

std::optional<Found> as_dependency(const catalog::Implication& implication) {
  const std::vector<catalog::Atom>& atoms = implication.antecedent.atoms;
  const std::vector<catalog::Test>& conditions = implication.antecedent.tests;
  if (atoms.size() != 2 || atoms[0].table != atoms[1].table ||
      (!conditions.empty() && !implication.block_key) || implication.disjuncts.size() != 1 ||
      !implication.disjuncts[0].atoms.empty()) {
    return std::nullopt;
  }
  const auto columns = columns_of_variables(implication);
  if (!columns) return std::nullopt;
  const auto relevant = [&](catalog::VariableId variable) {
    return implication.variables[variable].relevant;
  };
  Found dependency{.key = {.table = atoms[0].table, .computed = implication.block_key.get()}};
  for (catalog::VariableId variable = 0; variable < columns->size(); ++variable) {
    const std::size_t column = (*columns)[variable];
    if (atoms[0].terms[column] != atoms[1].terms[column]) continue;
    dependency.key.columns.insert(column);
    if (relevant(variable)) dependency.key.not_null.insert(column);
  }
  for (const catalog::Test& test : implication.disjuncts[0].tests) {
    const auto* left = std::get_if<catalog::VariableId>(&test.left);
    const auto* right = std::get_if<catalog::VariableId>(&test.right);
    if (test.comparison != catalog::Comparison::Equal || left == nullptr || right == nullptr ||
        *left == *right || columns->at(*left) != columns->at(*right) || relevant(*left) != relevant(*right)) {
      return std::nullopt;
    }
    dependency.values.insert(columns->at(*left));
    if (relevant(*left)) dependency.not_null.insert(columns->at(*left));
  }
  return dependency;
}

}  // namespace

void find_dependencies(Shapes& shapes) {
  // Dependencies that exempt the same rows are one dependency on all their value columns.
  std::erase_if(shapes.general, [&](const catalog::Implication* implication) {
    std::optional<Found> dependency = as_dependency(*implication);
    if (dependency) shapes.dependencies[dependency->key][dependency->not_null].merge(dependency->values);
    return dependency.has_value();
  });
}

algebra::Exprs Key::applies(const algebra::Range& row, const Columns& also_not_null) const {
  algebra::Exprs conditions = computed != nullptr ? computed->applies(row.columns()) : algebra::Exprs();
  for (const algebra::Expr& each : algebra::concat(row.columns_at(not_null), row.columns_at(also_not_null)))
    conditions.push_back(algebra::call(algebra::Op::IsNotNull, {each}));
  return conditions;
}

}  // namespace credence::ground
