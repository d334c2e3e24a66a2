// `credence decide --keep-where`: decides many conflicts by one condition on their rivals.

#pragma once

#include "commands/conflicts/tables.h"
#include "commands/decide/consequences.h"

namespace credence::commands {

// The drafts have one id. The conflicts that get none are counted in `result`.
std::vector<DraftDecision> draft_in_bulk(mesh::Mesh& mesh, catalog::PeerId peer, ConflictTables& tables,
                                         const BulkChoice& choice, BulkDecision& result);

// Takes the refused ones out of the drafts, and counts them.
void leave_out_refused(const Consequences& found, std::vector<DraftDecision>& drafts, BulkDecision& result);

}  // namespace credence::commands
