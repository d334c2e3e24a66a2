// Recognizes a join along keys: one table, the root, refers to others by their whole keys, and those may
// refer to more. In each solution a row of the root then meets at most one row of every other table.

#pragma once

#include "planner/attack_graph.h"

namespace credence::commands::rewrite {

struct KeyTree {
  struct Link {
    std::size_t atom = 0;
    std::vector<std::size_t> columns;  // Of the parent, one for each column of the child's key.
  };

  std::size_t root = 0;
  std::vector<std::vector<Link>> children;  // For each atom.
};

// Nothing if the equalities between the atoms say anything else. `tables` has an entry for each atom. Without
// a `root`, any atom may be it.
std::optional<KeyTree> as_key_tree(const planner::Conjunctive& query,
                                   std::span<const planner::KeyedTable> tables,
                                   std::optional<std::size_t> root);

}  // namespace credence::commands::rewrite
