// A shortcut is a faster way to the result that the general method would give. Every stage asks here whether
// it may take one. Their names, and why each is sound, are in planner/shortcuts.cpp.

#pragma once

#include <cstddef>
#include <cstdint>

namespace credence::base {

enum class Shortcut : std::uint8_t {
  ResidentTables,
  TablesInPlace,
  SortedGrouping,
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
  KeyJoins,
  Lookups,
  UnreadColumns,
  AgreeingRivals,
  PlainSubqueries,
  PartialSums,
  LinearComparisons,
  ExtremeCases,
  CountedRanks,
  WindowJoins,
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

 private:
  static std::uint64_t bit(Shortcut shortcut) { return std::uint64_t{1} << static_cast<unsigned>(shortcut); }

  std::uint64_t off_ = 0;
};

}  // namespace credence::base
