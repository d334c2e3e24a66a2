#pragma once

#include "audit/facts.h"

namespace credence::audit {

// How the instance violates the constraint, and which of its rows the constraint skips.
ConstraintReport inspect(mesh::Mesh& mesh, model::ConstraintId constraint, const Instance& instance,
                         std::size_t samples);

}  // namespace credence::audit
