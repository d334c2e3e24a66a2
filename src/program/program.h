#pragma once

#include "credence/system.h"
#include "mesh/mesh.h"
#include "model/query.h"

namespace credence::program {

std::string write_program(mesh::Mesh& mesh, model::PeerId peer, const std::optional<model::Query>& query,
                          ProgramDialect dialect);

}  // namespace credence::program
