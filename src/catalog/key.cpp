#include "catalog/key.h"

#include <algorithm>

#include "algebra/transform.h"

namespace credence::catalog {

bool KeyRule::reads_places() const { return std::ranges::any_of(preferences, &Preference::reads_place); }

algebra::Exprs KeyRule::covers(std::span<const algebra::Expr> row) const {
  algebra::Exprs conditions = key->applies(row);
  if (period_is_filled) conditions.push_back(algebra::fill_slots(period_is_filled, row));
  return conditions;
}

}  // namespace credence::catalog
