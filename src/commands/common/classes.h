// Sorts a peer's constraints into the paper's classes, which say how hard its questions can be.

#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::commands {

// Whether no cycle from antecedents to consequents passes through an existential variable.
bool is_ref_acyclic(mesh::Mesh& mesh, const std::vector<catalog::ConstraintId>& constraints);

PeerClass classify(mesh::Mesh& mesh, const std::vector<catalog::ConstraintId>& constraints);

}  // namespace credence::commands
