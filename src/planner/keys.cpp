#include "planner/keys.h"

#include "ground/shapes/analysis.h"

namespace credence::planner {

std::optional<ground::Key> as_key(std::span<const catalog::Implication> constraint) {
  ground::Shapes shapes;
  for (const catalog::Implication& each : constraint) shapes.general.push_back(&each);
  ground::find_dependencies(shapes);
  if (shapes.dependencies.size() != 1) return std::nullopt;
  const auto& [key, values] = *shapes.dependencies.begin();
  const std::size_t width = constraint.front().antecedent.atoms.front().terms.size();
  const bool covers_row = values.contains({}) && key.columns.size() + values.at({}).size() == width;
  return covers_row && key.computed == nullptr && key.not_null == key.columns && !key.columns.empty()
             ? std::optional(key)
             : std::nullopt;
}

std::optional<ground::Columns> sole_key(std::span<const std::span<const catalog::Implication>> constraints) {
  std::set<ground::Columns> keys;
  for (const std::span<const catalog::Implication> constraint : constraints) {
    ground::Shapes shapes;
    for (const catalog::Implication& each : constraint) {
      if (!ground::column_that_must_be_filled(each)) shapes.general.push_back(&each);
    }
    if (shapes.general.empty()) continue;
    ground::find_dependencies(shapes);
    const std::optional<ground::Key> key = as_key(constraint);
    if (!key || !shapes.general.empty()) return std::nullopt;
    keys.insert(key->columns);
  }
  return keys.size() == 1 ? std::optional(*keys.begin()) : std::nullopt;
}

}  // namespace credence::planner
