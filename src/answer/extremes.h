// The two ends of an aggregate's range. If the settled rows sum to 10 and two rivals hold 1 and 5, the sum
// runs from 11 to 15.

#pragma once

#include <utility>
#include <vector>

#include "algebra/query.h"
#include "repair/optimize/optimizer.h"

namespace credence::answer {

// A value that an aggregate sees in the solutions that make the literal true.
struct Contribution {
  repair::Literal literal = repair::kTrue;
  Value value;
};

// The least and the greatest value of one aggregate in one group.
class Extremes {
 public:
  Extremes(repair::Space& space, repair::Circuit& circuit, repair::Decider& decider)
      : circuit_(&circuit), decider_(&decider), optimizer_(space, circuit, decider) {}

  // `settled` is the aggregate over the values that every solution has. An infinite end is null.
  std::pair<Value, Value> of(const algebra::Aggregate& aggregate, const Value& settled,
                             std::vector<Contribution> open);

 private:
  void merge_equal_values(std::vector<Contribution>& open);
  std::pair<Int128, Int128> of_weights(Int128 settled, std::vector<repair::Weighted> terms);
  std::pair<Value, Value> of_doubles(double settled, std::span<const Contribution> open);
  // With `open` ordered from the value that wins to the one that loses: the best and the worst winner.
  std::pair<Value, Value> of_winners(const Value& settled, std::span<const Contribution> open);

  repair::Circuit* circuit_;
  repair::Decider* decider_;
  repair::Optimizer optimizer_;
};

}  // namespace credence::answer
