// A rank is one more than a count: that of the rows before it. So it varies as a count does, and `rank <= 10`
// is an inequality.
#pragma once

#include "lineage/groups.h"
#include "lineage/symbolic.h"

namespace credence::lineage {

// Each item has the number of its partition and that of its class, which rises along the order. For each
// class: its number, and how many items of the partition come before it. Classes that always have `cap` or
// more may be left out.
Symbolic count_before(Groups& groups, const Traced& items, std::optional<std::int64_t> cap,
                      const algebra::Construct& construct);

}  // namespace credence::lineage
