#pragma once

#include "ground/shapes/shapes.h"
#include "ground/workspace.h"

namespace credence::ground {

void apply_import(Workspace& workspace, const Import& import);

// Fills each table's spare rows: all that a repair may insert.
void compute_bound(Workspace& workspace, const Implications& implications);
// Under all its implications.
void compute_bound(Workspace& workspace);

}  // namespace credence::ground
