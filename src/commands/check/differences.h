// Sorts the ways in which the rows of a key's blocks differ, column by column, from the mildest up.

#pragma once

#include "commands/common/facts.h"
#include "start/block_search.h"

namespace credence::commands {

// How the values of one block differ in one column.
struct Difference {
  enum class Kind : std::uint8_t { None, Near, LetterCase, Blanks, Other };

  Kind kind = Kind::None;
  std::uint8_t step = 0;  // Of a near one: the first of `limits_for` within which they all are.
  bool has_null = false;  // Beside a value, where that is a difference.
  bool has_majority = false;

  [[nodiscard]] bool exists() const { return kind != Kind::None || has_null; }
};

// The tolerances that a person might accept for that type, as `within` takes them, in ascending order.
std::vector<std::string> limits_for(const Type& type);

struct ColumnDifferences {
  std::size_t column = 0;
  std::vector<Difference> by_block;
  bool has_few_values = true;  // In the blocks in which it differs.
};

// For the columns in which any block differs, among the rows with which the peer starts.
std::vector<ColumnDifferences> differences_under(mesh::Mesh& mesh, catalog::ConstraintId constraint);

}  // namespace credence::commands
