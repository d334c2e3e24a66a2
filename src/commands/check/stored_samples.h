// Under `tolerate`, the rows that still violate a key have lost the name of their source, and perhaps a cent.
// A person wants to see who said what, so each sample gives way to the stored row that is most like it.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// The constraint must have blocks.
void show_as_stored(mesh::Mesh& mesh, catalog::ConstraintId constraint, std::span<Violation> samples);

}  // namespace credence::commands
