// `credence decide`: turns a choice into a decision, and refuses one that the conflict or an earlier decision
// speaks against.

#pragma once

#include "commands/conflicts/listing.h"

namespace credence::commands {

struct DraftDecision {
  Decision decision;
  std::vector<FoundConflict::Row> dropped;
  std::optional<FoundConflict::Row> kept;
};

// The first three are on the peer as it is.

// For each rival of each conflict, whether the peer stores it or a neighbor passes it on.
std::vector<std::vector<bool>> given_rivals(mesh::Mesh& mesh,
                                            std::span<const FoundConflict* const> conflicts);
// `is_given` is that of the conflict's rivals.
DraftDecision draft_decision(mesh::Mesh& mesh, const FoundConflict& conflict, const Choice& choice,
                             const std::vector<bool>& is_given);
DraftDecision draft_decision(mesh::Mesh& mesh, const FoundConflict& conflict, const Choice& choice);

// As in "decision 3f2a (by ann at 2024-01-31T09:30:00Z)".
std::string signed_name(const Decision& decision);
// Whether a draft may have thrown it to say no.
bool is_refusal(const Error& error);

// Those that keep or drop any of its rivals, in the order of the file.
std::vector<const Decision*> decisions_on(mesh::Mesh& mesh, const FoundConflict& conflict);
// With whether and how it acts.
Decision judged_decision(mesh::Decisions& decisions, const Decision& decision);
std::vector<Decision> judged_decisions(mesh::Mesh& mesh, catalog::PeerId peer);

}  // namespace credence::commands
