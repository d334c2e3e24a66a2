// Picks one solution of a space.

#pragma once

#include "repair/space.h"

namespace credence::repair {

class Search;

// One solution. A component gets its values when they are first asked for.
class Solution {
 public:
  // One that makes `wanted` true, which must be possible.
  Solution(Space& space, const Circuit& circuit, Literal wanted = kTrue);

  // Gives the components of these literals the solution that grants each, unless that rules out an earlier
  // one that it grants. That solution depends on the order of the wishes, and on nothing else.
  void prefer(std::span<const Literal> wishes);
  // For the literal of a row.
  bool holds(Literal literal);

 private:
  void solve(const Circuit& circuit, Literal wanted, std::span<const Index> components);
  bool solve_greedily(const Circuit& circuit, Literal wanted, const Component& component);
  bool prefer_in(const Component& component, std::span<const Literal> wishes);
  void take_from(Search& search, std::span<const Index> components);
  bool is_present(Variable variable);

  Space* space_;
  std::vector<std::optional<bool>> values_;
};

// Wishes that lead to a solution of the searched component whose rows weigh much together.
std::vector<Literal> wishes_for(const Component& component, std::span<const double> weights);

}  // namespace credence::repair
