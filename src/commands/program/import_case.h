// Tells whether plain Datalog describes the solutions of a peer.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands::program {

// Whether the paper's import program gives the peer's one solution. It inserts a row of nulls for each match,
// also where the solution has a witness without it, so for existential variables that depends on the data.
bool has_import_program(mesh::Mesh& mesh, catalog::PeerId peer);

}  // namespace credence::commands::program
