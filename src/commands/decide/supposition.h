// The system as it would be after one more decision, in a run that nothing else sees.

#pragma once

#include "mesh/mesh.h"

namespace credence::commands {

class Supposition {
 public:
  Supposition(mesh::Mesh& mesh, catalog::PeerId peer, Decision decision);

  mesh::Schema& schema() { return schema_; }

 private:
  // A copy shares all that the decision does not touch, and keeps the rest from the other queries.
  mesh::Snapshots snapshots_;
  mesh::Run run_;
  mesh::Schema schema_;
};

}  // namespace credence::commands
