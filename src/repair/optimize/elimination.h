// Optimizes a sum over listed components that are loosely linked, by variable elimination.
#pragma once

#include "repair/optimize/objective.h"

namespace credence::repair {

class Elimination {
 public:
  Elimination(Decider& decider, std::span<const Literal> literals);

  // For terms with those literals. Nothing if a table would be too large.
  [[nodiscard]] std::optional<Optimum> greatest(std::span<const Weighted> terms) const;

 private:
  // The literals that depend on just these components, and in which of their combinations each holds.
  struct Scope {
    std::size_t combinations = 0;
    std::vector<std::size_t> positions;
    std::vector<std::uint64_t> words;  // For each 64 combinations, one for each literal.

    [[nodiscard]] std::uint64_t word(std::size_t combination, std::size_t literal) const {
      return words[(combination / 64 * positions.size()) + literal];
    }
  };

  const Space* space_;
  std::map<std::vector<Index>, Scope> scopes_;  // Empty if one is too large.
};

}  // namespace credence::repair
