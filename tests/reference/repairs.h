// The reference's repairs, found by trying every subset of the bound.

#pragma once

#include "reference/matches.h"
#include "reference/solutions.h"

namespace reference {

struct Owned {
  Implication meaning;
  Names may_change;  // By its owner.
};

struct Neighborhood {
  Instance instance;
  std::vector<Owned> constraints;
  Names named;  // By those.
  Names changeable;
  Bags copies;    // Of the rows that a solution has more than once.
  Names trusted;  // Changeable only under soft trust.
};

Instance bound_of(const Neighborhood& context, const Options& options);
std::set<Instance> repairs_of(const Neighborhood& context, const Options& options);

}  // namespace reference
