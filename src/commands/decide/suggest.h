// `credence decide --suggest`: finds the conflicts whose decision would teach `reliable` most.
//
// A known value tells whether each source that has a claim there is right. That is worth more, the less is
// known of the source, the more conflicts it has a part in, and the less sure the vote on the value is.

#pragma once

#include "commands/conflicts/tables.h"

namespace credence::commands {

// Each is the best if those before it are decided. Throws if no constraint has `reliable`.
std::vector<const FoundConflict*> instructive_conflicts(mesh::Mesh& mesh, const ConflictTables& tables,
                                                        std::size_t count);

}  // namespace credence::commands
