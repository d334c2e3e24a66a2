// The wording that all reports share.

#pragma once

#include "credence/credence.h"

namespace credence::render {

// For when much is disputed.
inline constexpr std::string_view kWaysOn =
    "To settle more, say which row wins (prefer) or mend single values (merge) in the system file,\n"
    "or let the majority win with --repair cardinality.\n";

// "1 row", "2 rows".
std::string counted(std::size_t count, std::string_view noun);
std::string name_of(Standing standing);
std::string name_of(Account::Outcome outcome);
std::string name_of(Ruling::Kind kind);
std::string name_of(PeerClass peer_class);
// What the class means for the time that a query takes.
std::string cost_of(PeerClass peer_class);

// `customer(id: 7, city: 'Oslo')`, with the peer's name unless it is `peer`. A wide row is cut short.
std::string row_text(const Fact& fact, const std::string& peer, bool only_involved = false);
// The same, and where it is stored.
std::string placed_row(const Fact& fact, const std::string& peer);
// Its name or else its text, and its line.
std::string citation_text(const Citation& citation);
// One row on each line.
std::string violation_text(const Violation& violation, const std::string& peer, const std::string& indent);

inline constexpr std::string_view kMorePossible = "there are more answers that are possible but not certain";
inline constexpr std::string_view kShowsCells = "shows the rows of which only some cells are in doubt";
inline constexpr std::string_view kMoreCouldRank =
    "an answer that is not shown could rank among those that are; for the rows that are always in the top N, "
    "write: select * from (select ... order by ... limit N) as top";
inline constexpr std::string_view kOneSolution = "these answers come from one solution, and are not certain";

}  // namespace credence::render
