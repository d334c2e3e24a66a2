// Finds the conflicts of one constraint, with what became of each rival. Under a key or dependency a conflict
// is the rows of one key value that disagree, and under any other constraint it is the rows of one violation.

#pragma once

#include "commands/common/facts.h"
#include "credence/disputes.h"

namespace credence::commands {

using mesh::ConflictScope;
using mesh::FoundConflict;

// The constraint must be among those that the peer's solutions satisfy.
std::vector<FoundConflict> list_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                          ConflictScope scope = ConflictScope::All);
// The same with their ids.
mesh::ConflictList list_named_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                        ConflictScope scope);
// The size of the whole list.
std::size_t count_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint);

// Whether an earlier constraint says the same. Such a one lists no conflict, since they would have the same
// ids.
bool repeats_another(const catalog::System& system, catalog::ConstraintId id);

// Whether it is the peer's own, and the caller sees its tables.
bool is_listed(const catalog::Constraint& constraint, catalog::PeerId peer,
               const std::function<bool(catalog::TableId)>& sees);
// Whether some constraint asks for rows of it.
bool may_gain_rows(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table);

// Whether both cannot stay.
bool disagree(const FoundConflict& conflict, std::size_t a, std::size_t b);
// Whether any two of those rivals disagree.
bool have_two_sides(const FoundConflict& conflict, std::span<const std::size_t> rivals);

}  // namespace credence::commands
