#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::audit {

Report check(mesh::Mesh& mesh, model::PeerId peer, std::size_t samples);

}  // namespace credence::audit
