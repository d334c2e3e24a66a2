// Says what most violations of a key or dependency have in common, and which clause would settle them.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// The constraint must have blocks.
std::vector<ConstraintReport::Pattern> find_patterns(mesh::Mesh& mesh, catalog::ConstraintId constraint);

}  // namespace credence::commands
