// A repair problem with the tables and values taken away: numbered rows, and ground constraints over them.
// Under a key on the first column, the rows (1, a), (1, b) and (1, c) become 0, 1 and 2, and one block with a
// side for each.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "repair/problem/circuit.h"
#include "repair/problem/lists.h"

namespace credence::repair {

using Row = Index;

struct GroundConstraint {
  enum class Kind : std::uint8_t {
    // If every row of some body is present, so is every row of some witness. An empty list holds.
    Rule,
    // Rows are present in at most one of its sides. Keys and dependencies take this form.
    Block,
  };
  Kind kind = Kind::Rule;
  // Its lists in the problem: bodies or sides from `first`, then witnesses from `witnesses` up to `end`.
  Index first = 0;
  Index witnesses = 0;
  Index end = 0;
  Index origin = 0;  // The constraint that it comes from, where that matters.

  [[nodiscard]] bool is_block() const { return kind == Kind::Block; }
};

using Cost = std::uint64_t;

// What sets the cheapest candidates apart: they, and only they, make these literals true.
struct Cheapest {
  Circuit circuit;  // Its variables stand for "the row is changed".
  std::vector<Literal> literals;
};

struct Problem {
  std::vector<std::uint8_t> stored;  // For each row: whether it is present before the repair.
  std::vector<GroundConstraint> constraints;
  Lists<Row> lists;                            // No row twice in a list, or in a block.
  std::vector<std::pair<Row, Row>> says_less;  // The first says less than the second.

  // If not empty, what changing each row costs. Only the cheapest candidates count then.
  std::vector<Cost> costs;
  std::shared_ptr<const Cheapest> cheapest;  // Null until they have been found.
  // If not empty, each row's table. Each change of a candidate must then be called for: undoing it alone
  // violates a constraint whose origin may change that table.
  std::vector<Index> tables;
  std::function<bool(Index origin, Index table)> may_change;

  [[nodiscard]] bool needs_callers() const { return !tables.empty(); }
  [[nodiscard]] bool may_call(const GroundConstraint& constraint, Row row) const {
    return may_change(constraint.origin, tables[row]);
  }
  [[nodiscard]] Index rows() const { return static_cast<Index>(stored.size()); }
  // Makes a constraint of the lists added since the last one, of which the last `witnesses` are witnesses.
  void close(GroundConstraint::Kind kind, Index witnesses = 0, Index origin = 0);
  void copy(const Problem& from, const GroundConstraint& constraint);
  // A rule that no candidate satisfies.
  void add_contradiction();
  // Forgets the lists added since the last constraint.
  void abandon();
  void clear();
  // Whether rows are only ever deleted, and "smaller" is proper subset. Then, costs aside, the solutions
  // are exactly the maximal sets of rows that violate nothing.
  [[nodiscard]] bool only_denies() const;
};

// What grounding promises: see the notes on the members above.
void assert_well_formed(const Problem& problem);
// Whether those rows violate no constraint.
bool is_satisfied_by(const Problem& problem, std::span<const std::uint8_t> presence);

// Where each row occurs.
struct Occurrences {
  explicit Occurrences(const Problem& problem);

  Lists<Index> lists_of_row;  // In ascending order.
  std::vector<Index> constraint_of_list;
};

// For each row, whether it is present.
using Presence = std::vector<std::uint8_t>;

}  // namespace credence::repair
