// The minimality check: whether some candidate has a smaller change than a given one.

#pragma once

#include <vector>

#include "repair/sat/encoding.h"

namespace credence::repair {

// Finds, for a candidate of one component, a solution whose change is the same or smaller.
class MinimalityChecker {
 public:
  MinimalityChecker(const Problem& component, const base::Budget& budget);

  Presence shrink(Presence candidate);

 private:
  bool find_smaller(Presence& candidate);

  const Problem* component_;
  Sat sat_;
  Encoding encoding_;
};

// The step from a candidate to one with a smaller change, cut into moves that each work alone.
std::vector<Move> moves_between(const Problem& component, const Presence& larger, const Presence& smaller);

}  // namespace credence::repair
