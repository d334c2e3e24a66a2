#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::mesh {

// Whether no cycle from antecedents to consequents passes through an existential variable.
bool is_ref_acyclic(Mesh& mesh, const std::vector<model::ConstraintId>& constraints);

PeerClass classify(Mesh& mesh, const std::vector<model::ConstraintId>& constraints);

}  // namespace credence::mesh
