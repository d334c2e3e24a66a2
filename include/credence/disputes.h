// Single conflicts: their rivals, what settling them would do to a query, and how to decide them.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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
};

/// How much of a query's doubt would go with each conflict.
struct Impact {
  /// The width of one range, summed over the groups; or the number of disputed answers.
  struct Measure {
    std::string column;  ///< Empty for the answers.
    Type type;
    Value total;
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
};

}  // namespace credence
