#pragma once

#include "credence/system.h"
#include "mesh/mesh.h"
#include "model/query.h"

namespace credence::rewriting {

Rewriting rewrite(mesh::Mesh& mesh, model::PeerId peer, const model::Query& query, SqlDialect dialect);

}  // namespace credence::rewriting
