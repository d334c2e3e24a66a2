#pragma once

// A repair problem with the tables and values taken away: numbered rows, and constraint instances over them.

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "repair/lists.h"

namespace credence::repair {

using Row = Index;

struct Instance {
  enum class Kind : std::uint8_t {
    // If every row of some body is present, so is every row of some witness. An empty list holds.
    Rule,
    // Rows are present in at most one of its classes. Keys and dependencies take this form.
    Group,
  };
  Kind kind = Kind::Rule;
  // Its lists in the problem: bodies or classes from `first`, then witnesses from `witnesses` up to `end`.
  Index first = 0;
  Index witnesses = 0;
  Index end = 0;

  [[nodiscard]] bool is_group() const { return kind == Kind::Group; }
};

struct Problem {
  std::vector<std::uint8_t> stored;  // For each row: whether it is present before the repair.
  std::vector<Instance> instances;
  Lists<Row> lists;                            // No row twice in a list, or in a group.
  std::vector<std::pair<Row, Row>> says_less;  // The first says less than the second.

  [[nodiscard]] Index rows() const { return static_cast<Index>(stored.size()); }
  // Makes an instance of the lists added since the last one, of which the last `witnesses` are witnesses.
  void close(Instance::Kind kind, Index witnesses = 0);
  // A rule that no candidate satisfies.
  void add_contradiction();
  // Forgets the lists added since the last instance.
  void abandon();
  void clear();
  // Whether rows are only ever deleted, and "smaller" is proper subset. Then the solutions are exactly
  // the maximal sets of rows that violate nothing.
  [[nodiscard]] bool only_denies() const;
};

// Where each row occurs.
struct Occurrences {
  explicit Occurrences(const Problem& problem);

  Lists<Index> lists_of_row;  // In ascending order.
  std::vector<Index> instance_of_list;
};

// For each row, whether it is present.
using Presence = std::vector<std::uint8_t>;

}  // namespace credence::repair
