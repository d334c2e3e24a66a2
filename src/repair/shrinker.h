#pragma once

#include <vector>

#include "repair/encoding.h"

namespace credence::repair {

// Finds, for a candidate of one component, a solution whose change is the same or smaller.
class Shrinker {
 public:
  Shrinker(const Problem& component, const model::Budget& budget);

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
