// Warns where the stable models of a solution program may not be the solutions.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands::program {

// Warns of each reason for which the models of the program for these constraints, which the peer has not
// dropped, may differ from their solutions. Unless it `is_asked`, another repair reads them.
void warn_of_differences(mesh::Mesh& mesh, catalog::PeerId peer,
                         const std::vector<catalog::ConstraintId>& constraints, bool is_asked);

}  // namespace credence::commands::program
