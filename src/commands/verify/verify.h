// `credence verify`: whether an instance is a neighborhood solution, and if not, why.

#pragma once

#include "commands/verify/proposal.h"

namespace credence::commands {

Verdict verify(mesh::Mesh& mesh, catalog::PeerId peer, const Proposal& proposal);

}  // namespace credence::commands
