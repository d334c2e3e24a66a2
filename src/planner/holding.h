// Says how to find the rows of a group that Credence must hold, so that all others can stay in their source.
// This is the shortcut rows-in-place.
//
// A row is *threatened* if it shares a key with another, is in a block of a dependency that disagrees, fails
// a check, is named by a decision, or has a reference that no unthreatened row meets. The held rows are those
// and, again and again, every row that meets a reference of a held one. No other row is in a violation, and
// no change of the threatened rows can bring it into one. So it is in every solution, and undoing its
// deletion makes any candidate smaller. The held rows meet the same constraints among themselves as they do
// in the whole tables, so their solutions are those of the group, less the rows that stay.
//
// That needs every row that a repair or a merge makes to meet only held rows. A constraint for which this is
// not evident keeps the whole group in memory.

#pragma once

#include <string>
#include <vector>

#include "planner/planner.h"

namespace credence::planner {

struct Holding {
  // Rows of one table that have one value of the key.
  struct Blocks {
    catalog::TableId table = 0;
    std::shared_ptr<const catalog::BlockKey> key;
    // Of a dependency: the columns on which the rows must agree. Under a key no two rows may share a block.
    std::optional<std::set<std::size_t>> right;
    catalog::ConstraintId origin = 0;
  };

  std::string objection;  // Empty if rows can stay in their source.
  std::set<catalog::TableId> tables;
  std::vector<catalog::ConstraintId> constraints;
  std::vector<Blocks> blocks;
  std::vector<const catalog::Implication*> checks;  // Each denies single rows.
  std::vector<const catalog::Implication*> references;
};

// Empty unless the options keep the rows of every table from staying in their source.
std::string why_all_rows_are_held(const EnginePlan& engine, Semantics semantics);

// For the group in which the table's own peer repairs it, without the constraints that the demand leaves out.
Holding plan_holding(Catalog& catalog, catalog::TableId table, const Demand& demand);

// Just its tables and constraints, for which no source is opened.
Holding outline_holding(Catalog& catalog, catalog::TableId table, const Demand& demand);

// Whether no two rows that stay in the source can be equal, since a key applies to all of them.
bool has_primary_key(Catalog& catalog, const Holding& holding, catalog::TableId table);

}  // namespace credence::planner
