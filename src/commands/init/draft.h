// `credence init`: drafts a system file from files and databases.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands {

// The mesh lends its engine, budget and warnings.
std::string draft_system(const std::vector<std::string>& inputs, const std::string& folder,
                         const Options& options, mesh::Mesh& mesh);

}  // namespace credence::commands
