// Computes the bound in SQL: all the rows that a repair may insert.

#pragma once

#include "ground/shapes/analysis.h"
#include "ground/workspace.h"

namespace credence::ground {

void apply_import(Workspace& workspace, const Import& import);

// Fills each table's spare rows: all that a repair may insert.
void compute_bound(Workspace& workspace, std::span<const Rule> rules);
// Under all its implications.
void compute_bound(Workspace& workspace);

}  // namespace credence::ground
