// A checked query, as SQL and rules both compile to it: a body over the peer's tables, and how its rows
// become answers.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "algebra/algebra.h"

namespace credence::algebra {

// A column that contains an aggregate of the outermost SELECT, and so has a least and a greatest value.
struct RangeColumn {
  // A bare count, sum, min or max ranges over all solutions, and anything else over those that give it a
  // value.
  enum class Kind : std::uint8_t { Count, Sum, Min, Max, Expression };

  Kind kind = Kind::Expression;
  std::size_t column = 0;  // In the body.
  Relation values;         // Each group's keys and its value, whatever HAVING says.
  std::string name;
  // In `values`, a division by zero gives null, since HAVING may be there to prevent it. These are the groups
  // on which HAVING does not. Null if there can be none.
  Relation divisions_by_zero;
};

struct Grouping {
  // So many last columns of the body tell the groups apart. All but the very last are those of GROUP BY.
  std::size_t keys = 0;
  std::vector<RangeColumn> ranges;
  bool shows_keys = true;  // If not, two groups can give the same row.
  // Like the body, but with a row for each row that is grouped, and 0 as the last key. Null unless each such
  // row makes its group an answer.
  Relation members;
};

// How a query is answered with a range for each cell.
struct Report {
  std::vector<std::size_t> per;  // The outputs that identify a row.
  Relation plain;  // The body as it runs on one solution. The query's own gives just the outputs, cut by its
                   // LIMIT.
  bool is_flagged = false;  // It gives the rows of the one solution with their doubt, and no ranges.
};

// A checked query, from SQL or from rules.
struct Query {
  // Its distinct rows are the answers, as far as the outputs show them.
  Relation body;
  std::optional<Grouping> grouping;
  std::optional<Report> report;
  bool has_hidden_order = false;  // The body has sort keys that the outputs do not determine.
  // Set where the body has been rewritten to give just the certain answers: that of the possible ones.
  Relation possible;
  // Whether the result depends on how often a row occurs, so that equal stored rows must be merged first.
  bool counts_rows = false;
  // An answer is listed as often as the solution with the fewest has it, or as the one with the most.
  bool is_bag = false;

  // Stands for a row of the body, followed by the two ends of each range.
  Range answer{nullptr};
  Exprs outputs;
  std::vector<std::string> names;
  std::set<std::size_t>
      aggregated;  // Without ranges: the outputs that hold an aggregate of the outermost SELECT.
  std::vector<std::size_t> ranges;  // The outputs that are the lower end of a range. The next is the upper.
  std::vector<SortKey> order;       // Ties go by the outputs.
  // The keys of ORDER BY as they are in the solutions that put an answer earliest, and latest.
  std::vector<SortKey> earliest;
  Exprs latest;
  std::optional<std::int64_t> limit;
  std::int64_t offset = 0;
};

}  // namespace credence::algebra
