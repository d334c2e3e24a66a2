// `credence check`: how the data violates the constraints, and what becomes of each table's rows.

#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::commands {

Report check(mesh::Mesh& mesh, catalog::PeerId peer, std::size_t samples);

}  // namespace credence::commands
