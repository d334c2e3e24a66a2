// A checked query, as SQL and rules both compile to it: a body over the peer's tables, and how its rows
// become answers.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "algebra/algebra.h"

namespace credence::algebra {

// An outermost aggregate whose least and greatest value over the solutions can be found.
struct Aggregate {
  enum class Kind : std::uint8_t { Count, Sum, Min, Max };
  Kind kind = Kind::Count;
  bool distinct = false;
  Type type;  // Of its result.
};

struct Grouping {
  std::size_t keys = 0;  // With none there is one group, even over no rows.
  std::vector<Aggregate> aggregates;
  bool shows_keys = true;  // If not, two groups can give the same row.
};

// A checked query, from SQL or from rules.
struct Query {
  // Under a grouping its columns are the keys, then an argument for each aggregate. Otherwise its distinct
  // rows are the answers.
  Relation body;
  std::optional<Grouping> grouping;
  // Whether the result depends on how often a row occurs, so that equal stored rows must be merged first.
  bool counts_rows = false;
  // An answer is listed as often as the solution with the fewest has it, or as the one with the most. No
  // grouping is then set.
  bool is_bag = false;

  // Stands for an answer, or for a group's keys followed by the two ends of each aggregate.
  Range answer{nullptr};
  Exprs outputs;
  std::vector<std::string> names;
  std::vector<std::size_t> ranges;  // The outputs that are the lower end of a range. The next is the upper.
  std::vector<SortKey> order;       // Ties go by the outputs.
  std::optional<std::int64_t> limit;
  std::int64_t offset = 0;
};

}  // namespace credence::algebra
