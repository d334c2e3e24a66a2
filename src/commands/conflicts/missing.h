// Finds the keys that only some of a table's sources have. That is no conflict, and yet the first thing that
// a reconciliation asks.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// Whether the constraint is the first with its left side on a table whose sources are meant to be compared:
// one that is gathered from several, or has `reliable` or `tolerate`. The files of a day each are not.
bool compares_sources(mesh::Mesh& mesh, catalog::ConstraintId constraint);

// These two need such a constraint.
std::vector<ConstraintReport::Gap> find_gaps(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                             std::size_t samples);
// Its rows in `credence.missing`.
void add_missing(mesh::Mesh& mesh, catalog::ConstraintId constraint, types::Batch& missing);

}  // namespace credence::commands
