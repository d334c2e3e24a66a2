// Sorts the constraints of a group into the kinds that can be rewritten: imports, keys and other denials.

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

}  // namespace credence::commands::rewrite
