#pragma once

#include "ground/imports.h"
#include "ground/workspace.h"

namespace credence::ground {

// Fills each table's spare rows: all that a repair may insert.
void compute_bound(Workspace& workspace, const Implications& implications);

}  // namespace credence::ground
