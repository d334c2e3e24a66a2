// `credence program`: the paper's solution program of a peer, for clingo or DLV.

#pragma once

#include "algebra/query.h"
#include "credence/system.h"
#include "mesh/mesh.h"

namespace credence::commands::program {

Program write_program(mesh::Mesh& mesh, catalog::PeerId peer, const std::optional<algebra::Query>& query,
                      const ProgramOptions& options);

// The atom that a program for several peers shows if the asked one has no solution.
inline constexpr std::string_view kInconsistent = "inconsistent";

}  // namespace credence::commands::program
