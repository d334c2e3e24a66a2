// A `primary key`, `unique` or `dependency` after checking. Its implications say what a solution must
// satisfy, and this says the rest: to which rows it applies, and what its `prefer` and `merge` do to the rows
// with which the peer starts.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "catalog/constraint.h"

namespace credence::catalog {

// One item of a `prefer`.
struct Preference {
  bool is_majority = false;
  // The value to rank by or, under a majority, the weight of a vote. Null for a plain majority. It has a slot
  // for each column.
  algebra::Expr value;
  bool descending = false;
  std::string text;               // As it is written.
  Type type;                      // Of the value.
  std::set<std::size_t> columns;  // Those of the table that the value reads.
  bool reads_place = false;       // The value has two more slots, for `_file` and `_line`.
};

struct KeyRule {
  std::shared_ptr<const BlockKey> key;
  std::optional<std::set<std::size_t>> right;  // Of a dependency. A key has none.
  bool is_primary = false;
  algebra::Expr period_is_filled;  // Set for a key with a period: that the row's is not empty.
  std::vector<Preference> preferences;
  std::set<std::size_t> merged;  // The columns that `merge` mends.
  bool merges = false;

  [[nodiscard]] bool reads_places() const;
  // The conditions under which a key leaves one copy of the row.
  [[nodiscard]] algebra::Exprs covers(std::span<const algebra::Expr> row) const;
};

struct CheckedConstraint {
  std::vector<Implication> implications;
  std::optional<KeyRule> rule;
};

}  // namespace credence::catalog
