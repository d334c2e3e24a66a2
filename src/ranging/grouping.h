// GROUP BY and DISTINCT on terms.

#pragma once

#include "lineage/aggregation.h"
#include "ranging/ranger.h"

namespace credence::ranging {

// For each group: the keys, and then the calls.
lineage::Symbolic grouped(Ranger& ranger, const lineage::Symbolic& input, const lineage::GroupBy& by);

}  // namespace credence::ranging
