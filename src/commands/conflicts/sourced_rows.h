// Tells which source each stored row of a keyed table has: that of `reliable`, or else its peer or its file.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// Whether the constraint is a key or dependency of the table's own peer, whose rows form blocks.
bool has_blocks(mesh::Mesh& mesh, catalog::ConstraintId constraint);

// The stored rows to which such a constraint applies, with all their copies.
struct SourcedRows {
  SourcedRows(mesh::Mesh& mesh, catalog::ConstraintId constraint);

  algebra::Select select;  // Without outputs.
  algebra::Exprs row;      // If the rule reads places, it ends with them.
  algebra::Expr source;
};

// Nothing for null.
std::optional<std::string> source_name(const Value& source);

}  // namespace credence::commands
