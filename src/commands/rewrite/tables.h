// Writes, as SQL, which rows of a table may stay and which are in its core.

#pragma once

#include "commands/rewrite/denials.h"

namespace credence::commands::rewrite {

// A table across a peer's solutions, as SQL over the stored tables.
struct Rewritten {
  algebra::Relation alive;  // The rows that conflict with nothing that must stay. Each is there once.
  algebra::Relation core;
  algebra::Relation alive_with_copies;  // Cheaper, where it does not matter how often a row is there.

  std::set<ground::Columns> keys;
  ground::Columns not_null;
  // By table: the pairs of an alive row and an alive rival there, under constraints other than keys.
  std::map<catalog::TableId, algebra::Relation> rivals;

  [[nodiscard]] bool is_settled() const { return keys.empty() && rivals.empty(); }
};

class Tables {
 public:
  Tables(mesh::Mesh& mesh, Script& script) : mesh_(&mesh), script_(&script) {}

  const Rewritten& of(catalog::PeerId peer, catalog::TableId table);
  // It has a row if the peer is inconsistent. Null if it cannot be.
  algebra::Relation inconsistency(catalog::PeerId peer);

 private:
  class GroupWriter;

  algebra::Relation stored(catalog::TableId table);
  algebra::Relation starting(catalog::TableId table);

  mesh::Mesh* mesh_;
  Script* script_;

  std::map<std::pair<catalog::PeerId, catalog::TableId>, Rewritten> tables_;
  std::map<catalog::TableId, algebra::Relation> starting_;
  std::map<planner::GroupId, std::vector<algebra::Relation>> failures_;
  std::map<catalog::PeerId, algebra::Relation> inconsistencies_;
};

// That the first row is the second, or says less.
algebra::Expr says_no_more(std::span<const algebra::Expr> less, std::span<const algebra::Expr> more);

}  // namespace credence::commands::rewrite
