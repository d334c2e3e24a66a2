// Warns where the stable models of a solution program may not be the solutions.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands::program {

// Warns of each reason for which the models of the workspace's program may differ from its solutions.
void warn_of_differences(mesh::Mesh& mesh, const std::vector<catalog::ConstraintId>& constraints,
                         const ground::Workspace& workspace);

}  // namespace credence::commands::program
