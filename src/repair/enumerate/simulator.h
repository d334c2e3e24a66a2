// Bit-parallel simulation: evaluates a formula on 64 solutions with one pass over its gates.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "repair/space.h"

namespace credence::repair {

// Evaluates formulas on 64 solutions at a time, one in each bit. Components are independent, so any choice
// of a known solution for each of them is a solution of the whole.
class Simulator {
 public:
  Simulator(const Space& space, const Circuit& circuit) : space_(&space), circuit_(&circuit) {}

  // The number of combinations of the components' solutions; 0 if one is not listed or there are too many.
  // Beyond the default, starting a solver is cheaper.
  [[nodiscard]] std::uint64_t combinations(std::span<const Index> components,
                                           std::uint64_t most = base::threshold(1024, 4)) const;
  // Moves to the 64 combinations from `first` on. Past the last, they start again.
  void set_combinations(std::span<const Index> components, std::uint64_t first);
  // Moves to 64 known solutions. Returns false if a component has none yet.
  bool set_samples(std::span<const Index> components);

  // In which of the 64 the literals hold. They must depend only on the components that were set.
  std::uint64_t evaluate(Literal literal);
  std::uint64_t evaluate_all(std::span<const Literal> literals);

 private:
  template <class Choose>
  void set_listed(const Component& component, Choose choose);
  void next_round();
  std::uint64_t evaluate_inequality(Literal gate);

  const Space* space_;
  const Circuit* circuit_;
  std::vector<std::uint64_t> variables_;
  std::vector<std::uint64_t> gates_;
  std::vector<std::uint64_t> gate_rounds_;
  std::uint64_t round_ = 0;
  std::size_t places_ = 64;  // After so many, the solutions repeat.
};

}  // namespace credence::repair
