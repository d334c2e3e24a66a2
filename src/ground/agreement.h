#pragma once

#include <memory>
#include <vector>

#include "ground/grounder.h"
#include "ground/imports.h"

namespace credence::ground {

// Takes the keys and dependencies out of `implications`, however they were written, and grounds them as
// groups of rows. As pairs, a group would cost the square of its size.
std::vector<std::unique_ptr<Grounder>> take_agreements(Workspace& workspace, Implications& implications);

}  // namespace credence::ground
