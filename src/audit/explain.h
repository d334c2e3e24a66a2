#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"
#include "model/query.h"

namespace credence::audit {

Explanation explain(mesh::Mesh& mesh, model::PeerId peer, const model::Query& query,
                    const std::vector<std::optional<std::string>>& row, std::size_t limit);

}  // namespace credence::audit
