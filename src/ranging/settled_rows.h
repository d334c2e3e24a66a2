// A sheet holds every row that is grouped. Where those come from a scan, the engine first adds up the settled
// rows of each group, so that they are one row of the sheet.

#pragma once

#include <optional>

#include "lineage/analytics.h"

namespace credence::ranging {

// Of a call: a count whose rows each stand for as many as their argument says.
inline constexpr const char* kWeightedCount = "weighted_count";

struct Condensed {
  lineage::Symbolic input;
  lineage::GroupBy by;
};

// The same groups and values from fewer rows. Nothing unless all the calls are counts, sums, minima or
// maxima.
std::optional<Condensed> with_settled_rows_added_up(lineage::Formulas& formulas,
                                                    const lineage::Symbolic& input,
                                                    const lineage::GroupBy& by);

}  // namespace credence::ranging
