#pragma once

#include "rewriting/denials.h"

namespace credence::rewriting {

// A table across a peer's solutions, as SQL over the stored tables.
struct Rewritten {
  model::Relation alive;  // The rows that conflict with nothing that must stay. Each is there once.
  model::Relation core;

  std::set<ground::Columns> keys;
  ground::Columns not_null;
  // By table: the pairs of an alive row and an alive rival there, under constraints other than keys.
  std::map<model::TableId, model::Relation> rivals;

  bool may_be_outdone = true;  // Whether an alive row may say less than a rival that always wins over it.

  [[nodiscard]] bool is_settled() const { return keys.empty() && rivals.empty(); }
};

class Tables {
 public:
  Tables(mesh::Mesh& mesh, Script& script) : mesh_(&mesh), script_(&script), plan_(mesh.system(), {}) {}

  const Rewritten& of(model::PeerId peer, model::TableId table);
  // It has a row if the peer is inconsistent. Null if it cannot be.
  model::Relation inconsistency(model::PeerId peer);

 private:
  class GroupWriter;

  mesh::Mesh* mesh_;
  Script* script_;
  mesh::Plan plan_;
  std::map<std::pair<model::PeerId, model::TableId>, Rewritten> tables_;
  std::map<mesh::GroupId, std::vector<model::Relation>> failures_;
  std::map<model::PeerId, model::Relation> inconsistencies_;
};

// That the first row is the second, or says less.
model::Expr says_no_more(std::span<const model::Expr> less, std::span<const model::Expr> more);

}  // namespace credence::rewriting
