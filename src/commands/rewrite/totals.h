// The ranges of counts, sums, minima and maxima over a join along keys, as plain SQL. The method follows
// Fuxman, Fazli and Miller, "ConQuer: Efficient Management of Inconsistent Databases" (SIGMOD 2005).
//
// A row of the root is *possible* in a group if some choice of rows in the other tables puts it there, and
// *sure* if every choice does. One solution makes all the possible rows count, and one only the sure, since
// each block below can be chosen for or against the group by itself. So each block of the root adds its least
// value under the second, and its greatest under the first.
//
// A negative value that is possible and not sure pulls the other way. If one other table is joined, each of
// its blocks is then decided by the sum of what rests on it. That fails where rivals refer to two such
// blocks, or more tables are joined; the problem is then as hard as finding an independent set, and the SQL
// stops with an error rather than give a wrong end.

#pragma once

#include "algebra/query.h"
#include "commands/rewrite/key_tree.h"
#include "commands/rewrite/script.h"

namespace credence::commands::rewrite {

struct Total {
  algebra::RangeColumn::Kind kind = algebra::RangeColumn::Kind::Count;
  algebra::Expr value;  // Over the root's columns. It is null for a row that does not count.
};

struct TotalsQuery {
  const planner::Conjunctive* joins = nullptr;
  std::span<const planner::KeyedTable> tables;
  KeyTree tree;
  std::vector<std::pair<std::size_t, algebra::Expr>>
      keys;  // Of the groups, each with the atom whose columns it reads.
  std::vector<Total> totals;
};

// For each group that every solution has: its keys, and then the two ends of each total.
algebra::Relation write_totals(const TotalsQuery& query, Script& script);

}  // namespace credence::commands::rewrite
