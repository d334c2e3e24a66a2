// Checks what follows from new decisions, since one that could not hold would mislead.

#pragma once

#include "commands/decide/decide.h"

namespace credence::commands {

struct Consequences {
  std::vector<std::size_t> refused;  // By their positions, in ascending order.
  std::optional<Error> first_refusal;
  std::size_t still_disputed = 0;  // Those of the others whose kept row is in doubt under another constraint.
};

// On the peer whose last decisions they are. Throws if they leave it no solution.
Consequences consequences_of(mesh::Mesh& mesh, catalog::PeerId peer, std::span<const DraftDecision> drafts);

// Why a decision cannot be about a rival that is not stored.
Error refusal_of_made_rival(mesh::Mesh& mesh, catalog::PeerId peer, const FoundConflict::Row& row,
                            std::size_t number, bool is_dropped);
Error refusal_as_inconsistent(const catalog::Peer& peer, const std::string& reason);

}  // namespace credence::commands
