// `credence rewrite`: plain SQL over the stored tables that gives the certain answers.

#pragma once

#include "algebra/query.h"
#include "credence/system.h"
#include "mesh/mesh.h"

namespace credence::commands::rewrite {

Rewriting rewrite(mesh::Mesh& mesh, catalog::PeerId peer, const algebra::Query& query, SqlDialect dialect);

}  // namespace credence::commands::rewrite
