#pragma once

#include "ground/shapes.h"
#include "rewriting/script.h"

namespace credence::rewriting {

// A constraint that only deletions can satisfy.
struct Denial {
  const model::Implication* implication = nullptr;
  model::ConstraintId origin = 0;
  std::vector<std::size_t> changeable;  // The positions of those atoms: at most two.
  bool is_key = false;
};

// A group of constraints, if they are of the kinds that can be rewritten.
struct SortedGroup {
  std::vector<std::pair<model::ConstraintId, ground::Import>> imports;
  std::vector<Denial> denials;
  std::map<model::TableId, std::set<ground::Columns>> keys;
  std::map<model::TableId, ground::Columns> not_null;
};

// Throws if they are not.
SortedGroup sort_group(mesh::Mesh& mesh, const mesh::Group& group);

// For constraints on one table: its key, if they say nothing else but that some columns are not null.
std::optional<ground::Columns> sole_key(mesh::Mesh& mesh, std::span<const model::ConstraintId> constraints);

}  // namespace credence::rewriting
