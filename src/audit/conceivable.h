#pragma once

#include "audit/facts.h"

namespace credence::audit {

// The rows that an explanation can speak of: the bound that a peer would have if no neighbor held anything
// back.
class Conceivable {
 public:
  explicit Conceivable(mesh::Mesh& mesh) : mesh_(&mesh) {}

  model::Relation rows(model::PeerId peer, model::TableId table);

 private:
  model::Relation offered(model::PeerId peer, model::TableId table);

  mesh::Mesh* mesh_;
  std::map<std::pair<model::PeerId, model::TableId>, model::Relation> known_;
};

}  // namespace credence::audit
