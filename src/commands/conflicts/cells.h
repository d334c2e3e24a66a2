// The rows of `credence.cells` and `credence.sources`: what became of each value that competed, and how each
// source has fared.

#pragma once

#include "commands/conflicts/ballots.h"

namespace credence::commands {

// `has_blocks` must hold of the constraint.
void add_cells(mesh::Mesh& mesh, catalog::ConstraintId constraint, types::Batch& cells);
// For those of its columns.
void add_scorecards(mesh::Mesh& mesh, catalog::ConstraintId constraint, const std::set<std::size_t>& columns,
                    types::Batch& sources);

}  // namespace credence::commands
