// Finds the rows of a group that must be held, by their positions. The terms are those of planner/holding.h.

#pragma once

#include "io/scan/contested.h"
#include "mesh/recorded_rows.h"
#include "mesh/stored_rows.h"
#include "planner/holding.h"

namespace credence::mesh {

// What the search needs to know of one table, and what it finds there.
struct SearchedTable {
  std::shared_ptr<const io::Scan> scan;
  std::vector<RecordedRow> named;  // By decisions, as far as no conflict is sure to hold them.
  bool holds_copies = false;       // Whether equal rows must be held although no key covers them.

  io::Contested contested;    // Under its last key.
  engine::Positions flagged;  // The held rows that are not merely contested under a key.
  engine::Positions held;
};

// Returns false if references lead on for too long.
bool find_held_rows(Schema& schema, const planner::Holding& holding, const io::ScanContext& context,
                    std::map<catalog::TableId, SearchedTable>& tables);

// Of the rows that are among the recorded ones, and of some that share a key with one.
engine::Positions positions_beside(Schema& schema, const io::Scan& scan, std::span<const RecordedRow> rows);

engine::Positions united(const engine::Positions& some, const engine::Positions& others);

}  // namespace credence::mesh
