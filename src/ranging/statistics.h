// The aggregates that have no exact method: spreads, correlations, the mode and joined text.

#pragma once

#include <absl/container/inlined_vector.h>

#include "algebra/calls.h"
#include "ranging/ranger.h"

namespace credence::ranging {

// A row that a call sees: its arguments, and then its sort keys.
struct Member {
  Literal literal = kTrue;
  absl::InlinedVector<Operand, 1> values;
};

// Any aggregate, on rows that are all there.
Value aggregate_of(const algebra::Call& call, std::vector<std::vector<Value>> rows, const Type& type);
// Any aggregate, as a term that is bounded where that is simple.
Operand statistic_of(Ranger& ranger, const algebra::Call& call, std::vector<Member> members,
                     const Type& type);

}  // namespace credence::ranging
