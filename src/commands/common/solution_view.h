// One solution as tables in the engine, for the commands that show or write one.

#pragma once

#include "commands/common/facts.h"
#include "repair/enumerate/solution.h"

namespace credence::commands {

// One solution of a consistent peer, with the neighbors' tables as the peer sees them.
class SolutionView {
 public:
  // One that makes the circuit's literal true.
  SolutionView(mesh::Mesh& mesh, catalog::PeerId peer, const repair::Circuit& circuit = {},
               repair::Literal wanted = repair::kTrue);
  // One that has the row, or lacks it. There must be such a solution.
  static SolutionView where(mesh::Mesh& mesh, catalog::PeerId peer, repair::Literal row, bool present);

  [[nodiscard]] catalog::PeerId peer() const { return peer_; }
  algebra::Relation rows(catalog::TableId table);
  bool holds(repair::Literal row) { return solution_.holds(row); }

 private:
  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  repair::Solution solution_;
  std::map<catalog::TableId, algebra::Relation> rows_;
};

// The literal "the row is present" in the peer's solutions.
repair::Literal literal_for(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table, const Tuple& row);
Standing standing_of(repair::Space& space, repair::Circuit& circuit, repair::Literal literal);

}  // namespace credence::commands
