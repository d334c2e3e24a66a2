#pragma once

#include <memory>

#include "ground/grounder.h"
#include "ground/shapes/shapes.h"
#include "ground/workspace.h"

namespace credence::ground {

std::unique_ptr<Grounder> dependency_grounder(Workspace& workspace, const Key& key, const Values& values);

}  // namespace credence::ground
