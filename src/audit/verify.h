#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::audit {

Verdict verify(mesh::Mesh& mesh, model::PeerId peer, const std::string& folder);

}  // namespace credence::audit
