// Finds the least and the greatest value that a weighted sum of literals takes over the solutions.

#pragma once

#include <span>
#include <vector>

#include "credence/value.h"
#include "repair/enumerate/simulator.h"
#include "repair/sat/decider.h"
#include "repair/sat/supports.h"

namespace credence::repair {

// What a solution gains by making the literal true.
struct Weighted {
  Literal literal = kTrue;
  Int128 weight = 0;
};

// The extremes of a weighted sum over the solutions. The weights' magnitudes must not overflow when added.
class Optimizer {
 public:
  Optimizer(Space& space, Circuit& circuit, Decider& decider)
      : space_(&space),
        circuit_(&circuit),
        decider_(&decider),
        supports_(space, circuit),
        simulator_(space, circuit) {}

  Int128 greatest(std::vector<Weighted> terms);
  Int128 least(std::vector<Weighted> terms);

 private:
  Int128 greatest_linked(std::span<const Weighted> terms);
  std::optional<Int128> by_cases(std::span<const Weighted> terms, Index block);

  Space* space_;
  Circuit* circuit_;
  Decider* decider_;
  Supports supports_;
  Simulator simulator_;
};

// elimination.cpp: for listed components that are loosely linked. Nothing if they are not.
std::optional<Int128> greatest_by_elimination(std::span<const Weighted> terms, const Space& space,
                                              Supports& supports, Simulator& simulator);

}  // namespace credence::repair
