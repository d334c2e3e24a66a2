// What a result is right about, and its reader may yet not expect.

#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace credence {

/// What a warning is about, for a program to act on. Messages are for people, and their wording may change.
enum class WarningCode : std::uint8_t {
  Source,                ///< How a source was read, or what of it was skipped.
  Engine,                ///< The engine is not the one that was asked for.
  Neighbor,              ///< A warning that a remote neighbor passed on.
  InconsistentNeighbor,  ///< A constraint is dropped, since it names an inconsistent neighbor.
  HeldBack,              ///< A neighbor does not pass on its disputed rows.
  SoftTrust,             ///< Trusted rows are changed.
  RepeatedRows,          ///< A total does not count the copies of a row.
  LostRows,              ///< A total does not count the rows that no solution keeps.
  MoreCouldRank,         ///< As in `Answers`.
  Tie,                   ///< The rows of a derived table depend on the order of tied rows.
  TextOrder,             ///< A preference orders numbers or dates as text.
  StaleDecision,
  StillDisputed,   ///< The row that a decision keeps is in another conflict.
  PartialRanking,  ///< `Peer::impact` has not tried every conflict that could rank.
  Constraint,      ///< A constraint may not mean what its author thinks, or there is none.
  Export,          ///< Exported tables violate a constraint, or their format does not keep a value as it is.
  Program,         ///< The models of a solution program may differ from the solutions.
  CutCycle,        ///< A constraint is dropped, since it would close a cycle of needs.
};

/// The code as JSON spells it, such as `lost_rows`.
inline std::string_view name_of(WarningCode code) {
  return std::array{"source",     "engine",         "neighbor",       "inconsistent_neighbor", "held_back",
                    "soft_trust", "repeated_rows",  "lost_rows",      "more_could_rank",       "tie",
                    "text_order", "stale_decision", "still_disputed", "partial_ranking",       "constraint",
                    "export",     "program",        "cut_cycle"}
      .at(static_cast<std::size_t>(code));
}

struct Warning {
  WarningCode code = WarningCode::Source;
  std::string message;
  auto operator<=>(const Warning&) const = default;
};

}  // namespace credence
