// Finds the conflicts of one constraint, with what became of each rival. Under a key or dependency a conflict
// is the rows of one key value that disagree, and under any other constraint it is the rows of one violation.

#pragma once

#include "commands/common/facts.h"
#include "credence/disputes.h"

namespace credence::commands {

struct FoundConflict {
  struct Row {
    catalog::TableId table = 0;
    Tuple values;
    Rival::Fate fate = Rival::Fate::Deleted;
    repair::Literal literal = repair::kFalse;  // In the peer's space, in the mesh that listed it.
  };

  catalog::ConstraintId constraint = 0;
  const catalog::Implication* implication = nullptr;  // That which it violates. Null for a block.
  Tuple key;
  std::vector<Row> rivals;
  // One literal for each way to settle it. Under `merge`, they are those of the variants.
  std::vector<repair::Literal> ways;
  Dispute::State state = Dispute::State::Open;
};

// The constraint must be among those that the peer's solutions satisfy.
std::vector<FoundConflict> list_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint);
// Whether it is the peer's own, and the caller sees its tables.
bool is_listed(const catalog::Constraint& constraint, catalog::PeerId peer,
               const std::function<bool(catalog::TableId)>& sees);
// Whether some constraint asks for rows of it.
bool may_gain_rows(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table);

// Whether both cannot stay.
bool disagree(mesh::Mesh& mesh, const FoundConflict& conflict, std::size_t a, std::size_t b);

}  // namespace credence::commands
