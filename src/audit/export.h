#pragma once

#include "credence/system.h"
#include "mesh/mesh.h"

namespace credence::audit {

Exported export_tables(mesh::Mesh& mesh, model::PeerId peer, const std::string& path,
                       const ExportOptions& options);

}  // namespace credence::audit
