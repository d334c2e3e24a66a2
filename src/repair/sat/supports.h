// Finds the support of a formula, the components that it depends on.

#pragma once

#include <absl/container/node_hash_map.h>

#include <span>
#include <vector>

#include "repair/space.h"

namespace credence::repair {

// Which components formulas depend on.
class Supports {
 public:
  Supports(const Space& space, const Circuit& circuit) : space_(&space), circuit_(&circuit) {}

  // In ascending order.
  std::vector<Index> of(std::span<const Literal> literals);
  // Sorts the positions of `literals` into sets such that no component is shared between two sets.
  Lists<Index> independent_sets(std::span<const Literal> literals);

 private:
  void start_walk();
  void collect(Literal literal, std::vector<Index>& out);
  // Null unless the literal is a wide gate. Those may be shared by many formulas, so their support is kept.
  const std::vector<Index>* wide(Literal literal);

  const Space* space_;
  const Circuit* circuit_;
  absl::node_hash_map<Index, std::vector<Index>> wide_;
  std::vector<std::uint64_t> visited_;  // For each gate, the last walk that reached it.
  std::uint64_t walk_ = 0;
  std::uint64_t walks_ = 0;
};

}  // namespace credence::repair
