#pragma once

#include "audit/facts.h"
#include "repair/pick.h"

namespace credence::audit {

// One solution of a consistent peer, with the neighbors' tables as the peer sees them.
class View {
 public:
  // One that makes the circuit's literal true.
  View(mesh::Mesh& mesh, model::PeerId peer, const repair::Circuit& circuit = {},
       repair::Literal wanted = repair::kTrue);
  // One that has the row, or lacks it. There must be such a solution.
  static View where(mesh::Mesh& mesh, model::PeerId peer, repair::Literal row, bool present);

  [[nodiscard]] model::PeerId peer() const { return peer_; }
  model::Relation rows(model::TableId table);
  bool holds(repair::Literal row) { return pick_.holds(row); }

 private:
  mesh::Mesh* mesh_;
  model::PeerId peer_;
  repair::Pick pick_;
  std::map<model::TableId, model::Relation> rows_;
};

// The literal "the row is present" in the peer's solutions.
repair::Literal literal_for(mesh::Mesh& mesh, model::PeerId peer, model::TableId table, const Tuple& row);
Standing standing_of(repair::Space& space, const repair::Circuit& circuit, repair::Literal literal);

}  // namespace credence::audit
