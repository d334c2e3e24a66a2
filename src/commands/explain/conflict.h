// `credence explain` without a query: the trusted rows and constraints that make a peer inconsistent.

#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::commands {

// Nothing if the peer is consistent.
std::optional<Conflict> find_conflict(mesh::Mesh& mesh, catalog::PeerId peer);

}  // namespace credence::commands
