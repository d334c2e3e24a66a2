// Tells which source each stored row of a keyed table has: that of `reliable`, or else its peer or its file.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// Whether the constraint is a key or dependency of the table's own peer, whose rows form blocks.
bool has_blocks(mesh::Mesh& mesh, catalog::ConstraintId constraint);

// The stored rows to which such a constraint applies, with all their copies.
struct SourcedRows {
  // With `wanted`, rows that are not among those may be left out.
  SourcedRows(mesh::Mesh& mesh, catalog::ConstraintId constraint, const algebra::Relation& wanted = nullptr);

  algebra::Select select;  // Without outputs.
  algebra::Exprs row;      // If the rule reads places, it ends with them.
  algebra::Expr source;
};

// The number of copies of each row. A neighbor passes on each row once, and a row that is not stored has
// none.
std::vector<std::size_t> votes_of(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table,
                                  std::span<const Tuple> rows);

// The votes for one rival, by the name of their source. Outside a block, that is the peer which has the row.
using VotesBySource = std::map<std::optional<std::string>, std::size_t>;
// For each rival of each of the conflicts, which are of one constraint.
std::vector<std::vector<VotesBySource>> votes_by_source(
    mesh::Mesh& mesh, std::span<const mesh::FoundConflict* const> conflicts);

// Nothing for null.
std::optional<std::string> source_name(const Value& source);

}  // namespace credence::commands
