// Writes the system file for a source that has none, from the keys that the user gives.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands {

// If `source` is empty, its tables are the frames.
std::string system_over(const std::string& source, const std::vector<Key>& keys, const Options& options,
                        mesh::Mesh& mesh);

// For that system. Whoever names only a key may not know what it does to a null, or what no key means.
void check_keys(mesh::Mesh& mesh);

}  // namespace credence::commands
