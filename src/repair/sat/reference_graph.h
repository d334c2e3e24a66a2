// A component of keys and foreign keys, in which no row refers to itself by way of others. Each rule there
// says that a stored row needs one of some rows: its stored parents, or one *stub* that a repair may insert.
//
// A stub must be no more than a stand-in. Every stored row that conflicts with it, or that it says less than,
// must meet all the rules that it meets. A smaller change then never needs another stub, so "smaller" is a
// proper subset. And of the rows that a smaller change restores, the topmost can be restored alone. So a
// candidate is a solution exactly if no single row can be restored, in place of the stubs that it conflicts
// with, and no single stub can go.

#pragma once

#include <memory>
#include <optional>

#include "repair/problem/problem.h"

namespace credence::repair {

struct ReferenceGraph {
  explicit ReferenceGraph(const Problem& component) : where(component) {}

  // Null if the component has another form.
  static std::unique_ptr<const ReferenceGraph> of(const Problem& component);

  Occurrences where;
  Lists<Index> needs;       // For each row, the rules that it is a body of and does not meet itself.
  std::vector<Index> rank;  // Of each row. It is greater than that of every row that meets one of its needs.
  // For each row, a need that can go unmet with no row present, since no witness is then restorable. A stub
  // has none, and is simply not inserted.
  std::vector<std::optional<Index>> starving;
};

}  // namespace credence::repair
