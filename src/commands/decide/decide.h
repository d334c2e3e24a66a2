// `credence decide`: turns a choice into a decision, and refuses one that would not hold.

#pragma once

#include "commands/conflicts/listing.h"

namespace credence::commands {

struct DraftDecision {
  Decision decision;
  std::vector<FoundConflict::Row> dropped;
  std::optional<FoundConflict::Row> kept;
};

// On the peer as it is.
DraftDecision draft_decision(mesh::Mesh& mesh, const FoundConflict& conflict, const Choice& choice);
// On the peer whose last decision it is. Returns a warning if the row that it keeps is still in doubt.
std::optional<std::string> check_decision(mesh::Mesh& mesh, catalog::PeerId peer, const DraftDecision& draft);

// Each with the reason for which it is stale.
std::vector<Decision> judged_decisions(mesh::Mesh& mesh, catalog::PeerId peer);

}  // namespace credence::commands
