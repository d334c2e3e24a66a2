// Grounds keys and dependencies in SQL, as blocks of rows.

#pragma once

#include <memory>

#include "ground/grounder.h"
#include "ground/shapes/shapes.h"
#include "ground/workspace.h"

namespace credence::ground {

std::unique_ptr<Grounder> dependency_grounder(Workspace& workspace, const KeyedDependencies& keyed);

}  // namespace credence::ground
