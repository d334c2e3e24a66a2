// A plan is a prepared question: the query, its demand on each table, the groups that it needs, and the
// shortcuts that each part may take. It is a plain value. `make_plan` makes it, `mesh::Question` runs it, and
// `credence plan` prints it.
//
// A few shortcuts depend on what only the run can see, such as the size of a component. The plan allows those
// or not, and the stage that has the data takes them wherever their stated condition holds.

#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "algebra/demand.h"
#include "algebra/query.h"
#include "base/shortcut.h"
#include "credence/error.h"
#include "engine/engine.h"
#include "planner/needs.h"

namespace credence::planner {

struct ShortcutChoice {
  base::Shortcut shortcut = {};
  bool taken = false;
  std::string reason;
};

// The choices for one part of the work. A shortcut on which none is made is not taken.
class ShortcutChoices {
 public:
  explicit ShortcutChoices(base::Shortcuts enabled = {}) : enabled_(enabled) {}

  // Takes the shortcut, for that reason, unless it is disabled. Returns whether it does.
  bool take(base::Shortcut shortcut, std::string reason);
  void reject(base::Shortcut shortcut, std::string reason) {
    list_.push_back({shortcut, false, std::move(reason)});
  }

  [[nodiscard]] const std::vector<ShortcutChoice>& list() const { return list_; }
  [[nodiscard]] base::Shortcuts taken() const;

 private:
  base::Shortcuts enabled_;
  std::vector<ShortcutChoice> list_;
};

// Where tables are held. All queries to a system share them, so this is decided when it is opened.
struct EnginePlan {
  engine::EngineOptions options;
  std::string cache;  // As in `Options`.
  bool scans_in_place = false;
  base::Shortcuts enabled;  // All that --disable leaves.
  ShortcutChoices shortcuts;
};

// The part of a group that a query does without, under the shortcut child-tables.
struct LeftOut {
  // What the result must have, or else the query is asked again with the whole group.
  enum class Proviso : std::uint8_t { None, SomeAnswer, DisputedAnswer };

  std::vector<catalog::ConstraintId> constraints;
  std::set<catalog::TableId> tables;
  Proviso proviso = Proviso::None;
};

struct GroupPlan {
  GroupId id = 0;
  std::string needed_for;
  ShortcutChoices shortcuts;
  LeftOut left_out;
  // Why its constraints could not be checked. The run meets the same fault, unless an inconsistency spares it
  // the group.
  std::optional<Error> fault;

  // Those that are not left out.
  [[nodiscard]] std::vector<catalog::ConstraintId> kept(std::vector<catalog::ConstraintId> constraints) const;
};

// A condition that every row of a table must meet to give an answer.
struct Lookup {
  catalog::TableId table = 0;
  std::size_t column = 0;
  Value value;
};

// What a query does without, of the rows that would be held of a large table: see narrowing.h.
struct Narrowing {
  algebra::Expr filter;  // Over slots. Only the blocks in which a row passes it are needed. Null if all are.
  algebra::Expr
      key_filter;  // The same with only the conditions on the key, which all rows of a block pass alike.
  std::optional<std::set<std::size_t>> columns;  // Nothing if all are needed.
  bool counts_rows = true;                       // If not, equal rows may stay in the source.
};

// What of the peer's tables a question can depend on. Without a query, only `columns` and `shows_variants`
// are set.
struct Demand {
  // For a command that looks at nothing but cores, and for one that shows single rows to a person.
  static Demand of_cores() { return {.columns = algebra::ColumnsByTable()}; }
  static Demand of_report() { return {.columns = algebra::ColumnsByTable(), .shows_variants = true}; }

  [[nodiscard]] bool reads(catalog::TableId table, std::size_t column) const {
    return !columns || (columns->contains(table) && columns->at(table).contains(column));
  }

  std::set<catalog::TableId> tables;
  std::set<catalog::TableId> counted;  // The tables whose rows go into an aggregate, a window or a bag.
  // The columns whose values matter, or nothing if all do. A tie in any other need not be multiplied out.
  std::optional<algebra::ColumnsByTable> columns;
  bool shows_variants = false;  // Such a tie is multiplied out all the same, as long as that is cheap.
  std::vector<Lookup> lookups;
  // Over slots: what a row must meet to bear on the result. No such condition can fail on a value.
  std::map<catalog::TableId, algebra::Expr> filters;
  std::map<catalog::TableId, Narrowing> narrowed;
  std::set<catalog::ConstraintId> left_out;  // Under the shortcut child-tables.
};

struct QueryPlan {
  // Under the shortcut key-joins, its tables stand for the stored rows, and its rows are the certain answers.
  algebra::Query query;
  ShortcutChoices shortcuts;
  base::Shortcuts allowed;  // The shortcuts that evaluating may take, by those choices.
  Demand demand;
  // A condition can fail on a value, so the engine must never try it on a row that no solution has.
  bool has_failing_conditions = false;
  bool has_pruned = false;  // As in `algebra::Reads`.
};

struct Plan {
  catalog::PeerId peer = 0;
  std::set<catalog::TableId> repaired;  // The tables to repair, as the peer sees them.
  std::set<catalog::TableId> read;      // All whose rows may be read, remote ones too.
  std::vector<GroupPlan> groups;        // Each after those that it needs.
  std::optional<QueryPlan> query;
};

}  // namespace credence::planner
