#pragma once

#include <span>
#include <vector>

#include "credence/value.h"
#include "repair/judge.h"
#include "repair/supports.h"
#include "repair/trial.h"

namespace credence::repair {

// What a solution gains by making the literal true.
struct Weighted {
  Literal literal = kTrue;
  Int128 weight = 0;
};

// The extremes of a weighted sum over the solutions. The weights' magnitudes must not overflow when added.
class Optimizer {
 public:
  Optimizer(Space& space, Circuit& circuit, Judge& judge)
      : space_(&space),
        circuit_(&circuit),
        judge_(&judge),
        supports_(space, circuit),
        trial_(space, circuit) {}

  Int128 greatest(std::vector<Weighted> terms);
  Int128 least(std::vector<Weighted> terms);

 private:
  Int128 greatest_linked(std::span<const Weighted> terms);
  std::optional<Int128> by_cases(std::span<const Weighted> terms, Index group);

  Space* space_;
  Circuit* circuit_;
  Judge* judge_;
  Supports supports_;
  Trial trial_;
};

// elimination.cpp: for listed components that are loosely linked. Nothing if they are not.
std::optional<Int128> greatest_by_elimination(std::span<const Weighted> terms, const Space& space,
                                              Supports& supports, Trial& trial);

}  // namespace credence::repair
