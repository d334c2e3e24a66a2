// A `primary key`, `unique` or `dependency` after checking. Its implications say what a solution must
// satisfy, and this says the rest: to which rows it applies, and what its `tolerate`, `merge` and `prefer` do
// to the rows with which the peer starts.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/fraction.h"
#include "catalog/constraint.h"

namespace credence::catalog {

// One item of a `tolerate`.
struct Tolerance {
  enum class Kind : std::uint8_t { Always, Within, By };

  Kind kind = Kind::Always;
  std::size_t column = 0;
  base::Fraction within;  // In the column's own unit, but in seconds for a timestamp.
  algebra::Expr by;
  std::string text;  // As it is written.
};

// One item of a `prefer`.
struct Preference {
  bool is_majority = false;
  // The value to rank by or, under a majority, the weight of a vote. Null for a plain majority. It has a slot
  // for each column.
  algebra::Expr value;
  bool descending = false;
  std::string text;                           // As it is written.
  Type type;                                  // Of the value, or of the source.
  std::set<std::size_t> columns;              // Those of the table that the item reads.
  bool reads_place = false;                   // Its expressions have two more slots, for `_file` and `_line`.
  std::optional<base::Fraction> least_share;  // Of the votes, below which a majority does not act.
  algebra::Expr source;                       // Set for `reliable`, which is a majority with learnt weights.
  algebra::Expr judged_by;  // The condition under which a row's values are known. May be null.
};

struct KeyRule {
  std::shared_ptr<const BlockKey> key;
  std::optional<std::set<std::size_t>> right;  // Of a dependency. A key has none.
  bool is_primary = false;
  algebra::Expr period_is_filled;  // Set for a key with a period: that the row's is not empty.
  std::vector<Preference> preferences;
  std::set<std::size_t> merged;  // The columns that `merge` mends.
  bool merges = false;
  std::vector<Tolerance> tolerances;
  std::set<std::size_t> judged;  // The columns that `merge` could act on.

  // The columns in which a row can be given another row's value.
  [[nodiscard]] std::set<std::size_t> changed() const;
  // The judged columns, but for those that only say where a row came from.
  [[nodiscard]] std::set<std::size_t> claimed() const;
  [[nodiscard]] bool changes_values() const { return merges || !tolerances.empty(); }
  // The first `reliable` item, or null.
  [[nodiscard]] const Preference* reliable() const;
  [[nodiscard]] bool reads_places() const;
  // The conditions under which a key leaves one copy of the row.
  [[nodiscard]] algebra::Exprs covers(std::span<const algebra::Expr> row) const;
};

// A `match` after checking.
struct Linkage {
  struct Condition {
    algebra::Expr holds;  // It has a slot for each column of `a`, and then for each of `b`.
    base::Span text;
  };

  algebra::Expr id;
  Type type;  // Of the id.
  std::vector<Condition> conditions;
};

struct CheckedConstraint {
  std::vector<Implication> implications;
  std::optional<KeyRule> rule;
};

}  // namespace credence::catalog
