// Counts the conflicts that a decision settles or opens without being about them, as it does through a
// foreign key, through a second key, or through what `reliable` learns from it.

#pragma once

#include <absl/container/flat_hash_set.h>

#include "commands/conflicts/tables.h"
#include "commands/decide/decide.h"

namespace credence::commands {

// Each is the number that its id spells.
using ConflictIds = absl::flat_hash_set<std::uint64_t>;

ConflictIds open_conflicts(mesh::Mesh& mesh, const ConflictTables& tables);
// From the conflicts that are open before the decisions, and after them.
SideEffects side_effects_of(std::span<const DraftDecision> drafts, ConflictIds before, ConflictIds after);

}  // namespace credence::commands
