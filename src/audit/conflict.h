#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::audit {

// Nothing if the peer is consistent.
std::optional<Conflict> find_conflict(mesh::Mesh& mesh, model::PeerId peer);

}  // namespace credence::audit
