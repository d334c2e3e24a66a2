// One table under a key, whose solutions are simple to list, and random analytic SQL over it.

#pragma once

#include <span>

#include "reference/system.h"
#include "support/dice.h"

namespace property {

// A table t(k, g, v) under a key on k. Its solutions keep one row of each key.
class KeyedRows {
 public:
  // The rivals of a key both have a group, so that neither says less than the other.
  KeyedRows(support::Dice& dice, std::size_t keys, std::size_t disputed, std::size_t values);

  [[nodiscard]] std::string system() const;
  // The result on each solution. A column z numbers the rows, in every way if `in_every_order`.
  [[nodiscard]] std::set<reference::Tuples> results(const std::string& query, bool in_every_order) const;

 private:
  [[nodiscard]] std::string script_for(std::size_t solution, std::span<const std::size_t> order) const;

  std::vector<reference::Tuples> blocks_;
};

// All are whole numbers, and mean the same in both dialects.
std::string random_measure(support::Dice& dice);
std::string random_having(support::Dice& dice);
std::string random_inner_aggregate(support::Dice& dice);
// With {0} where a last sort key would go.
std::string random_tie_pattern(support::Dice& dice);

}  // namespace property
