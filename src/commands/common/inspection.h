// Finds the violations of one constraint in a given instance, without any repair.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// How the instance violates the constraint, and which of its rows the constraint skips.
// If the instance has only the held rows, `whole` has them all, for counting those that a null exempts.
ConstraintReport inspect(mesh::Mesh& mesh, catalog::ConstraintId constraint, const Instance& instance,
                         std::size_t samples, const Instance& whole = {});

}  // namespace credence::commands
