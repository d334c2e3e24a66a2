// Window functions on all solutions at once.
#pragma once

#include "lineage/groups.h"
#include "lineage/symbolic.h"
#include "lineage/ties.h"

namespace credence::lineage {

struct WindowSelect {
  std::uint64_t id = 0;  // The same wherever the query has a copy of it.
  algebra::Exprs
      outputs;  // Over slots, which stand for the columns of the input. Each is a window call or has none.
  algebra::Construct construct;
  bool is_correlated = false;
};

Symbolic trace_windows(Groups& groups, Ties& ties, const Symbolic& input, const WindowSelect& select);

}  // namespace credence::lineage
