#pragma once

#include "commands/rewrite/script.h"
#include "ground/shapes/shapes.h"

namespace credence::commands::rewrite {

// A constraint that only deletions can satisfy.
struct Denial {
  const catalog::Implication* implication = nullptr;
  catalog::ConstraintId origin = 0;
  std::vector<std::size_t> changeable;  // The positions of those atoms: at most two.
  bool is_key = false;
};

// A group of constraints, if they are of the kinds that can be rewritten.
struct SortedGroup {
  std::vector<std::pair<catalog::ConstraintId, ground::Import>> imports;
  std::vector<Denial> denials;
  std::map<catalog::TableId, std::set<ground::Columns>> keys;
  std::map<catalog::TableId, ground::Columns> not_null;
};

// Throws if they are not.
SortedGroup sort_group(mesh::Mesh& mesh, const planner::Group& group);

// For constraints on one table: its key, if they say nothing else but that some columns are not null.
std::optional<ground::Columns> sole_key(mesh::Mesh& mesh, std::span<const catalog::ConstraintId> constraints);

}  // namespace credence::commands::rewrite
