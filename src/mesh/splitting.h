// Splits the rows of a group's tables into those that are held and those that stay in place.

#pragma once

#include "mesh/stored_rows.h"
#include "planner/holding.h"

namespace credence::mesh {

// Equal for two questions only if they hold the same of the same tables.
std::string signature_of(StoredRows& stored, const planner::Holding& holding, const planner::Demand& demand);

// Empty if the tables are to be held whole after all.
std::map<catalog::TableId, Held> split_rows(StoredRows& stored, const planner::Holding& holding,
                                            const planner::Demand& demand);

// The held rows of a scan, each followed by its place.
algebra::Relation placed_rows(Run& run, const Held& held);

}  // namespace credence::mesh
