// `credence verify`: whether an instance is a neighborhood solution, and if not, why.

#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::commands {

Verdict verify(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& folder);

}  // namespace credence::commands
