#include "mesh/renamed_constraints.h"

#include <algorithm>

#include "base/names.h"
#include "base/unicode.h"

namespace credence::mesh {
namespace {

// Expressions are not evaluated, so only the plain columns of the key can speak against it.
bool fits_key(const catalog::KeyRule& rule, const Decision& decision, std::span<const RecordedRow> rivals) {
  const RecordedRow& first = rivals.front();
  if (rivals.size() == 1) return rule.is_primary;
  for (const algebra::Expr& part : rule.key->parts) {
    const auto* column = std::get_if<algebra::ColumnRef>(&part->payload);
    if (column != nullptr && std::ranges::any_of(rivals, [&](const RecordedRow& row) {
          return differ_in(first, row, column->index);
        }))
      return false;
  }
  const auto disagrees = [&](const RecordedRow& row) {
    return std::ranges::any_of(rule.judged,
                               [&](std::size_t column) { return differ_in(first, row, column); });
  };
  return decision.kept ? std::ranges::all_of(rivals.subspan(1, decision.dropped.size()), disagrees)
                       : std::ranges::any_of(rivals, disagrees);
}

// A choice among the values of one column says nothing of another, although the same rows differ there too.
bool has_same_right_side(const catalog::KeyRule& rule, std::span<const Column> columns,
                         const Decision& decision) {
  const std::size_t arrow = decision.constraint.rfind("->", decision.constraint.find(") where"));
  if (!rule.right || arrow == std::string::npos) return true;
  std::vector<std::string> names;
  const std::string right =
      decision.constraint.substr(arrow + 2, decision.constraint.find(')', arrow) - arrow - 2) + ",";
  for (std::size_t first = 0, end = 0; (end = right.find(',', first)) != std::string::npos; first = end + 1) {
    names.emplace_back(base::trim(std::string_view(right).substr(first, end - first)));
    std::erase(names.back(), '"');
  }
  return std::ranges::any_of(*rule.right, [&](std::size_t column) {
    return base::find_name(names, columns[column].name).has_value();
  });
}

}  // namespace

std::optional<catalog::ConstraintId> renamed_constraint(Schema& schema, catalog::PeerId peer,
                                                        const Decision& decision,
                                                        std::span<const RecordedRow> rivals) {
  const catalog::System& system = schema.system();
  std::optional<catalog::ConstraintId> general;
  for (const catalog::ConstraintId id : system.peers[peer].constraints) {
    const catalog::Constraint& constraint = system.constraints[id];
    const auto is_read = [&](const RecordedRow& row) {
      return std::ranges::count(constraint.antecedent, row.table) > 0;
    };
    if (!std::ranges::all_of(rivals, is_read)) continue;
    const catalog::TableId table = rivals.front().table;
    if (std::ranges::count(system.tables[table].keys, id) > 0) {
      if (fits_key(schema.rule(id), decision, rivals) &&
          has_same_right_side(schema.rule(id), schema.columns(table), decision))
        return id;
    } else if (!general && (constraint.antecedent.size() > 1 || rivals.size() == 1 ||
                            system.tables[table].peer != peer)) {
      general = id;
    }
  }
  return general;
}

}  // namespace credence::mesh
