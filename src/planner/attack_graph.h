// The order in which the tables of a join under keys can be decided, after Koutris and Wijsen.
//
// The rows that share a key are a block, of which a solution keeps one. An atom attacks another if the choice
// within its block can change which rows of the other matter. In r(k, a), s(a, b), with keys k and a, r
// attacks s. So r comes first: the query is certain if in some block of r each row leads to a block of s.

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "ground/shapes/shapes.h"
#include "planner/conjunctive.h"

namespace credence::planner {

// The table of one atom. It has at most one key, and no rivals but those under that key.
struct KeyedTable {
  algebra::Relation rows;  // Those that some solution has. A row may be there twice.
  std::vector<Type> types;
  std::optional<ground::Columns> key;  // Without one, every solution has every row.
  ground::Columns not_null;
};

// An atom that no atom below it attacks. Once its variables have values, its children have nothing else in
// common.
struct JoinStep {
  std::size_t atom = 0;
  Conjunctive::Variables given;  // Those of the subtree that are outputs, or that an atom above has.
  std::vector<JoinStep> children;
  // Whether each row meets at most one row of each child, so that one grouping decides the blocks.
  bool is_one_pass = false;
};

// `tables` has an entry for each atom, and none that has a key is there twice. Nothing if the attacks form a
// cycle.
std::optional<std::vector<JoinStep>> order_key_joins(const Conjunctive& query,
                                                     std::span<const KeyedTable> tables);

// Whether the step gives at most one row for each value of these variables, without being made distinct.
bool has_one_row_for(const JoinStep& step, const Conjunctive::Variables& variables, const Conjunctive& query,
                     std::span<const KeyedTable> tables);

}  // namespace credence::planner
