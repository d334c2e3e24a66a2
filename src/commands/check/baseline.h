// `check --baseline`: tells the open conflicts that are new from those that a file has recorded.
//
// The id of a conflict changes with any value of any of its rows, also of one that a preference has
// overruled. That would raise an alert whenever an old event arrives. So a baseline knows a conflict by its
// constraint and key, and calls it changed only if the values that are in dispute are others.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands {

BaselineChanges compare_with_baseline(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& path,
                                      bool may_be_missing);
std::size_t save_baseline(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& path);

}  // namespace credence::commands
