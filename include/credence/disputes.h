// Single conflicts: their rivals, what settling them would do to a query, and how to decide them.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "credence/ranges.h"
#include "credence/report.h"

namespace credence {

struct Rival {
  enum class Fate : std::uint8_t {
    Certain,
    Disputed,
    Deleted,    ///< In every solution.
    Overruled,  ///< By a preference.
    Mended,
    Dropped,  ///< By a decision.
  };

  Fact row;
  Fate fate = Fate::Disputed;
};

/// The rivals of a conflict that agree in all that its constraint compares.
struct Side {
  /// What `Peer::decide` would do with one rival.
  struct Move {
    std::size_t rival = 0;             ///< The number to give it.
    std::vector<std::size_t> against;  ///< The numbers of the rivals that it would drop, or outvote.
    bool picks_values = false;         ///< As in `Decision`.
    std::string refusal;               ///< Why it would be refused. Empty if it would not.
  };

  std::vector<std::size_t> rivals;  ///< Their numbers, from 1.
  std::size_t votes = 0;            ///< The stored copies of all of them.
  /// Those votes by their source, as `credence.sources` names it, the most first.
  std::vector<std::pair<std::optional<std::string>, std::size_t>> sources;
  /// Both are empty if the peer takes no decisions. Only a side of one rival can be dropped.
  std::optional<Move> keep;
  std::optional<Move> drop;
};

/// A row of `credence.conflicts`: the rows of one key value that disagree, or one violation of another
/// constraint.
struct Dispute {
  enum class State : std::uint8_t { Open, Settled, Decided };

  std::string id;  ///< It stays the same for as long as the constraint and the rivals do.
  std::string peer;
  std::string table;
  std::string constraint;
  std::optional<std::string> key;
  std::vector<std::string> columns;  ///< Those on which the rivals differ.
  State state = State::Open;
  std::vector<Rival> rivals;
  std::vector<std::string> open_columns;  ///< Those on which the rivals that are still disputed differ.
  std::vector<Decision> decisions;        ///< Those that act on its rivals. Only `Peer::dispute` gives them.
  std::vector<Side> sides;     ///< As many as `Peer::dispute` was asked for, those with the most votes first.
  std::size_t side_count = 0;  ///< Of all its sides, if any was asked for.
};

inline std::string_view name_of(Rival::Fate fate) {
  return std::array{"certain", "disputed", "deleted", "overruled", "mended", "dropped"}.at(
      static_cast<std::size_t>(fate));
}
inline std::string_view name_of(Dispute::State state) {
  return std::array{"open", "settled", "decided"}.at(static_cast<std::size_t>(state));
}

struct ImpactOptions {
  std::size_t limit = 10;  ///< The most conflicts to list.
  std::string origin = "query";
  std::optional<RangeOptions> ranges;  ///< If it is set, the doubt is that of the cells of a report.
};

/// How much of a query's doubt would go with each conflict.
struct Impact {
  /// The width of one range, summed over the groups; or the number of disputed answers.
  struct Measure {
    std::string column;  ///< Empty for the answers.
    Type type;
    Value total;
    bool counts_cells =
        false;  ///< The column of a report holds no numbers, so this counts its cells that vary.
  };
  /// Each list of values has one for each measure.
  struct Effect {
    Dispute dispute;
    std::vector<Value> least;  ///< It goes whichever way the conflict is settled.
    std::vector<Value> most;
    /// For each rival, what goes if it is kept. Empty unless it is disputed, or none is under `merge`.
    std::vector<std::vector<Value>> by_rival;
  };

  std::vector<Measure> measures;
  std::vector<Effect> effects;  ///< The greatest first.
  std::size_t count = 0;        ///< Of all the conflicts that have any, or may have and were not tried.
};

struct CellOptions {
  RangeOptions ranges;
  std::optional<std::string> column;  ///< By default, all that do not identify the row.
  std::size_t limit = 5;              ///< The most conflicts to list for each.
  std::string origin = "query";
};

/// Why the cells of one row of a report are in doubt.
struct CellExplanation {
  struct Cell {
    std::string column;
    Value value;  ///< As in the report, and so are the next four.
    Value least;
    Value greatest;
    bool varies = false;
    bool is_bounded = false;
    /// The least and the greatest value that a search has found a solution for.
    Value least_reached;
    Value greatest_reached;
    Impact conflicts;  ///< Those that move it. It has one measure.
  };

  std::vector<std::string> per;
  std::vector<Value> row;
  std::string certainty;  ///< As in the report, or `impossible` if it has no such row.
  Impact presence;        ///< The conflicts that decide whether the row is there.
  std::vector<Cell> cells;
};

/// What `Peer::decide` is to record.
struct Choice {
  enum class Action : std::uint8_t {
    Keep,  ///< Drops the rivals that disagree with it.
    Drop,
  };

  std::string conflict;   ///< Its id.
  std::size_t rival = 1;  ///< Its number, from 1.
  Action action = Action::Keep;
  std::string author;
  std::string note;
  bool all = false;  ///< Whether it may drop the last rival that is left of a key value.
  /// The ids of `Dispute::decisions`, as whoever decides saw them. If they are others now, it is refused.
  std::optional<std::vector<std::string>> seen;
  bool counts_side_effects = false;  ///< It takes listing all the conflicts twice.
};

/// What `Peer::decide_where` is to record.
struct BulkChoice {
  std::string keep_where;  ///< An SQL condition over a rival's row.
  /// One over a row of `credence.conflicts`. Unless it reads `state`, only open conflicts are decided.
  std::string where;
  std::string author;
  std::string note;
  bool writes = false;  ///< If not, the result only tells what would be done.
  /// In place of `keep_where`: the rivals from this source, as `Side::sources` names it.
  std::optional<std::string> keep_source;
  /// The id that the decisions had when they were only told. If they would be others now, it is refused.
  std::optional<std::string> seen;
  bool counts_side_effects = false;  ///< As in `Choice`.
};

struct BulkDecision {
  std::vector<Decision> decisions;  ///< One for each conflict, and all with one id.
  bool is_written = false;
  /// These count the conflicts that are left as they are.
  std::size_t without_side = 0;
  std::size_t with_several_sides = 0;
  std::size_t refused = 0;
  std::string first_refusal;
  std::optional<SideEffects> side_effects;
};

/// Whose decision `Peer::undo` is to take back. Two people who make the same choice get the same id.
struct Signature {
  std::string time;
  std::string author;
};

}  // namespace credence
