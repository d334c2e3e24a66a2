// Finds which rows are rivals under one constraint, before anything is known of their fates.
//
// The rows that a decision has dropped stay among the rivals, so a decision seldom changes who competes with
// whom. The shortcut lasting-rivals therefore keeps what was found, under the relations in which it was
// found. A relation never changes, so the same ones would give the same conflicts.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// The peer's solutions, as far as the constraint's tables go.
answer::Context context_of(mesh::Mesh& mesh, catalog::ConstraintId constraint);

std::vector<mesh::FoundConflict> find_rivals(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                             mesh::ConflictScope scope);
// The same with the conflicts' ids.
mesh::ConflictList find_named_rivals(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                     mesh::ConflictScope scope);
// The number of conflicts that `find_rivals` gives for the whole scope.
std::size_t count_rivalries(mesh::Mesh& mesh, catalog::ConstraintId constraint);

// Whether the table is the peer's own, and one of its `tolerate`, `merge` or `prefer` passes the test.
bool has_step(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table,
              const std::function<bool(const catalog::KeyRule&)>& test);
// Whether the peer may delete none of the rows that violate the implication.
bool has_only_fixed_rows(mesh::Mesh& mesh, catalog::PeerId peer, const catalog::Implication& implication);
// The held rows that are not certain, with their literals.
algebra::Relation disputed_rows(const answer::Context& context, catalog::TableId table);

}  // namespace credence::commands
