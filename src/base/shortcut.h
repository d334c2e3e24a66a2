// A shortcut is a faster way to the result that the general method would give. Every stage asks here whether
// it may take one. Their names, and why each is sound, are in shortcut.cpp.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

namespace credence {
struct Shortcut;
}

namespace credence::base {

enum class Shortcut : std::uint8_t {
  ResidentTables,
  RowsInPlace,
  TablesInPlace,
  SortedGrouping,
  LinkedValues,
  TiedColumns,
  ChildTables,
  GroundInMemory,
  ImportsAsInserts,
  KeyBlocks,
  SortedInequalities,
  Bicliques,
  TouchedRows,
  ClusteredPicks,
  SurvivingKeys,
  UntouchedRows,
  Majorities,
  Twins,
  Components,
  ListSolutions,
  DenialReasoning,
  ReferenceReasoning,
  LastingRivals,
  EvidentChoices,
  // The planner decides on the rest for each query.
  KeyJoins,
  FilteredBlocks,
  NarrowRivals,
  Lookups,
  UnreadColumns,
  AgreeingRivals,
  PlainSubqueries,
  CondensedGroups,
  PartialSums,
  LinearComparisons,
  ExtremeCases,
  CountedRanks,
  WindowJoins,
  LinearRanges,
  SharedSums,
  ThresholdSearch,
  RankedPlaces,
  SortedDerivations,
  SampledSolutions,
  GuidedSearch,
  ThresholdSweep,
  ValueMatching,
  BlockCases,
  VariableElimination,
};
inline constexpr std::size_t kShortcuts = static_cast<std::size_t>(Shortcut::VariableElimination) + 1;

// A set of shortcuts. At first it has them all.
class Shortcuts {
 public:
  [[nodiscard]] bool has(Shortcut shortcut) const { return (off_ & bit(shortcut)) == 0; }
  [[nodiscard]] Shortcuts without(Shortcut shortcut) const {
    Shortcuts fewer = *this;
    fewer.off_ |= bit(shortcut);
    return fewer;
  }

  // With the other's shortcuts too, as far as they come before `end` in the list.
  [[nodiscard]] Shortcuts with_those_before(Shortcut end, Shortcuts other) const {
    other.off_ = off_ & (other.off_ | ~(bit(end) - 1));
    return other;
  }

 private:
  static std::uint64_t bit(Shortcut shortcut) { return std::uint64_t{1} << static_cast<unsigned>(shortcut); }

  std::uint64_t off_ = 0;
};

const credence::Shortcut& describe(Shortcut shortcut);

// All but the named ones, and none if one name is `all`. Throws on an unknown name.
Shortcuts all_but(std::span<const std::string> names);

// A size at which one method gives way to another. With CREDENCE_LOW_THRESHOLDS in the environment it is the
// lowered one, so that the small systems of the tests reach the code for large ones.
std::size_t threshold(std::size_t usual, std::size_t lowered);

}  // namespace credence::base
