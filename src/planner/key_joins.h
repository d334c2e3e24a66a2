// The certain answers of a join under keys, as a plain query that needs no solver. `credence rewrite` prints
// it, and the shortcut key-joins has the engine run it.
//
// Call a block good for some values if each of its rows passes the filters, has those values and leads to
// good blocks below. A good block at the top gives the answer in every solution. If there is none, the
// solution that keeps a failing row of each other block loses the answer; since no atom is attacked from
// below, those choices do not get in each other's way.

#pragma once

#include <functional>
#include <string>

#include "planner/attack_graph.h"

namespace credence::planner {

struct KeyJoinStyle {
  // May give a name to the rows of a step. It returns what stands for them.
  std::function<algebra::Relation(const std::string& label, const algebra::Relation& rows)> name =
      [](const std::string& /*label*/, const algebra::Relation& rows) { return rows; };
  // Whether rows are sorted before they are grouped by a key that is no text. Most blocks have one row, which
  // PostgreSQL finds faster that way than by the hashing that it would choose.
  bool sorts_blocks = false;
};

// Whether outputs, and conditions across tables other than equalities, use only columns that are outputs
// themselves. Otherwise rows that differ could agree on what is computed from them.
bool computes_only_on_outputs(const Conjunctive& query);

// The query must compute only on its outputs. An answer may come more than once.
algebra::Relation write_key_joins(const Conjunctive& query, std::span<const KeyedTable> tables,
                                  std::span<const JoinStep> steps, const KeyJoinStyle& style = {});

// All the conditions, in a form of which PostgreSQL guesses that half the rows pass. It takes each equality
// to leave one in 200, soon expects a single row, and then joins by nested loops.
algebra::Expr unestimated(algebra::Exprs conditions);

// What tells a row's block. A row with null in its key is a block by itself.
algebra::Exprs block_of(const algebra::Range& row, const KeyedTable& table);

}  // namespace credence::planner
