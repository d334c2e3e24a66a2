// `credence export`: writes the core or one solution, with a list of its changes, or with the doubt of each
// row.

#pragma once

#include "credence/system.h"
#include "mesh/mesh.h"

namespace credence::commands {

Exported export_tables(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& path,
                       const ExportOptions& options);

}  // namespace credence::commands
