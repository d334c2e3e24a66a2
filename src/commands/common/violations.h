// The one definition of what counts as a conflict, which `check`, the conflict tables, `export` and `verify`
// all read. Under a key or dependency, however it is written, a conflict is the rows of one key value that
// disagree. Under any other constraint it is the set of rows of one violation.

#pragma once

#include "commands/common/matches.h"
#include "ground/shapes/shapes.h"

namespace credence::commands {

// For listing, blocks are not counted, and their members may include a row that has only copies of itself.
// `blocks_in` leaves such a row out, which saves the engine a pass.
enum class Purpose : std::uint8_t { Counting, Listing };

// The blocks of one key in which rows disagree.
struct Blocks {
  ground::Key key;
  ground::Values dependencies;
  algebra::Relation members;  // The distinct rows of those blocks, each after the values of its key.
  std::size_t key_width = 0;
  std::size_t count = 0;
};

struct Violations {
  const catalog::Implication* implication = nullptr;
  algebra::Relation matches;  // A row for each atom, side by side. No two have the same set of rows.
};

struct Conflicts {
  std::vector<Blocks> blocks;
  std::vector<Violations> violations;

  [[nodiscard]] std::size_t count() const;
};

// The key and the rows of each block, in ascending order, from a relation like `Blocks::members`.
std::vector<std::pair<Tuple, std::vector<Tuple>>> blocks_in(engine::Engine& engine,
                                                            const algebra::Relation& members,
                                                            std::size_t key_width);

// The rows that agree on the `values`, in the order of those. Rows with null in one of `not_null` take no
// side.
std::vector<std::vector<const Tuple*>> sides_among(std::span<const Tuple> rows,
                                                   const ground::Columns& not_null,
                                                   const ground::Columns& values);

// Whether any two rows of one block disagree.
bool has_two_sides(std::span<const Tuple* const> rows, const ground::Values& dependencies);

// Among `rows`. `witnesses` gives the rows that may meet an implication's consequent.
Conflicts find_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint, const Instance& rows,
                         const std::function<Instance(const catalog::Implication&)>& witnesses,
                         Purpose purpose = Purpose::Counting);

}  // namespace credence::commands
