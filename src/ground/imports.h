#pragma once

#include <vector>

#include "ground/workspace.h"

namespace credence::ground {

using Implications = std::vector<const model::Implication*>;

// Carries out, as plain inserts, the imports whose outcome is the same in every solution, and takes them
// out of `implications`. Returns those of them that hold now but must be watched, since a repair could
// delete what they brought in.
Implications apply_imports(Workspace& workspace, Implications& implications);

}  // namespace credence::ground
