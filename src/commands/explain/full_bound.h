// All the rows that an explanation can speak of, including those that a neighbor holds back.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// The rows that an explanation can speak of: the bound that a peer would have if no neighbor held anything
// back, and no row were overruled.
class FullBound {
 public:
  explicit FullBound(mesh::Mesh& mesh) : mesh_(&mesh) {}

  algebra::Relation rows(catalog::PeerId peer, catalog::TableId table);

 private:
  algebra::Relation offered(catalog::PeerId peer, catalog::TableId table);

  mesh::Mesh* mesh_;
  std::map<std::pair<catalog::PeerId, catalog::TableId>, algebra::Relation> known_;
};

}  // namespace credence::commands
