// `credence program`: the paper's solution program of a peer, for clingo or DLV.

#pragma once

#include "algebra/query.h"
#include "credence/system.h"
#include "mesh/mesh.h"

namespace credence::commands::program {

std::string write_program(mesh::Mesh& mesh, catalog::PeerId peer, const std::optional<algebra::Query>& query,
                          ProgramDialect dialect);

}  // namespace credence::commands::program
