// A group's tables inside the engine. Each step of grounding is a few SQL statements, so it works for any
// constraint, and on tables that do not fit in memory.

#pragma once

#include <memory>

#include "ground/grounder.h"

namespace credence::ground {

// It works on the workspace's own tables, and leaves them numbered.
std::unique_ptr<GroupTables> tables_in_engine(Workspace& workspace);

}  // namespace credence::ground
