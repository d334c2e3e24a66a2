// The two ends of a bare count, sum, min or max. If the settled rows sum to 10 and two rivals hold 1 and 5,
// the sum runs from 11 to 15.

#pragma once

#include <array>

#include "algebra/query.h"
#include "lineage/groups.h"

namespace credence::answer {

struct End {
  Value value;
  repair::Literal reached =
      repair::kTrue;  // The solutions that make it true have that value. Set only where asked.
};
using Ends = std::array<End, 2>;  // The least, and the greatest.

// Over all solutions. Where there is no value, a sum is 0, and a min or a max is infinite, which is given as
// null. Throws `RangeOutOfReach` if a limit stops the search.
Ends extremes_of(lineage::Groups& groups, const lineage::Group& group, std::size_t aggregate,
                 const algebra::RangeColumn& range, bool tells_where);
// Of a count or a sum. Throws if it meets NaN or an infinity.
lineage::Total total_for(lineage::Groups& groups, const lineage::Group& group, std::size_t aggregate);

}  // namespace credence::answer
