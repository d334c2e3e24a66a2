// Tells whether a repair has a program of a simpler class than the disjunctive one.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands::program {

// Whether the paper's import program gives the peer's one solution. It inserts a row of nulls for each match,
// also where the solution has a witness without it, so for existential variables that depends on the data.
bool has_import_program(mesh::Mesh& mesh, catalog::PeerId peer);

// Whether no two changes in the head of one rule can support each other. Each rule can then be shifted into
// normal rules with the same stable models (Ben-Eliyahu and Dechter, "Propositional Semantics for Disjunctive
// Logic Programs", 1994).
bool is_head_cycle_free(const ground::Workspace& workspace);

}  // namespace credence::commands::program
