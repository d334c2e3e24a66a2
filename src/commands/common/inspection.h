// Finds the violations of one constraint in a given instance, without any repair.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// How the instance violates the constraint, and which of its rows the constraint skips.
ConstraintReport inspect(mesh::Mesh& mesh, catalog::ConstraintId constraint, const Instance& instance,
                         std::size_t samples);

}  // namespace credence::commands
