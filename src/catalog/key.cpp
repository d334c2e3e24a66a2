#include "catalog/key.h"

#include <algorithm>

#include "algebra/transform.h"

namespace credence::catalog {

std::set<std::size_t> KeyRule::changed() const {
  std::set<std::size_t> columns = merged;
  for (const Tolerance& each : tolerances) columns.insert(each.column);
  return columns;
}

std::set<std::size_t> KeyRule::claimed() const {
  std::set<std::size_t> columns = judged;
  for (const Preference& each : preferences) {
    if (each.source && each.source->op == algebra::Op::Column)
      columns.erase(*algebra::slots_in(each.source).begin());
  }
  for (const Tolerance& each : tolerances) {
    if (each.kind == Tolerance::Kind::Always) columns.erase(each.column);
  }
  return columns;
}

const Preference* KeyRule::reliable() const {
  const auto found =
      std::ranges::find_if(preferences, [](const Preference& each) { return each.source != nullptr; });
  return found == preferences.end() ? nullptr : &*found;
}

bool KeyRule::reads_places() const { return std::ranges::any_of(preferences, &Preference::reads_place); }

algebra::Exprs KeyRule::covers(std::span<const algebra::Expr> row) const {
  algebra::Exprs conditions = key->applies(row);
  if (period_is_filled) conditions.push_back(algebra::fill_slots(period_is_filled, row));
  return conditions;
}

}  // namespace credence::catalog
