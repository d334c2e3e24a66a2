// Answers a query with aggregates: each group that some solution lists, with the range of each aggregated
// column.

#pragma once

#include "algebra/query.h"
#include "answer/extremes.h"
#include "answer/reasoner.h"

namespace credence::answer {

struct RangeEnds {
  Type type;
  std::vector<Ends> ends;  // For each group.
};

// For each of the groups with these keys: its position among them, and its value.
lineage::Symbolic values_for(Reasoner& reasoner, const algebra::RangeColumn& range, types::Batch keys);
// The same, from rows that have the keys and then the value.
lineage::Symbolic for_groups(lineage::Formulas& formulas, const lineage::Symbolic& all, types::Batch keys);

// Those of a bare aggregate, in memory.
struct BareValues {
  types::Batch
      rows;  // The position, the settled value, and the group's number if it has disputed rows, or else 0.
  std::size_t aggregate = 0;
};
BareValues fetch_bare(Reasoner& reasoner, const lineage::Symbolic& values);

// Of an expression whose `values` are those of `count` groups.
RangeEnds ends_of_expression(Reasoner& reasoner, const lineage::Symbolic& values, std::size_t count,
                             bool tells_where = false);
// `keys` has a row for each group of which the range is wanted.
RangeEnds ends_of(Reasoner& reasoner, const algebra::RangeColumn& range, types::Batch keys,
                  bool tells_where = false);

// The rows of the body that some solution has, then the two ends of each range. Unless `all_possible`, the
// groups that are not certain have null for their ends.
lineage::Fetched group_ranges(Reasoner& reasoner, const algebra::Query& query,
                              const algebra::Grouping& grouping, bool all_possible);

}  // namespace credence::answer
