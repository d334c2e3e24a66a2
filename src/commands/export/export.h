#pragma once

#include "credence/system.h"
#include "mesh/mesh.h"

namespace credence::commands {

Exported export_tables(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& path,
                       const ExportOptions& options);

}  // namespace credence::commands
