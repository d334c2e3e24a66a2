// A plan says what a question needs and by which method each part is done. It is a plain value: `make_plan`
// makes it, the mesh runs it, and `credence plan` prints it.
//
// A few shortcuts depend on what only the run can see, such as the size of a component. The plan allows those
// or not, and the stage that has the data takes them wherever their stated condition holds.

#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "algebra/query.h"
#include "base/shortcut.h"
#include "credence/error.h"
#include "engine/engine.h"
#include "planner/needs.h"

namespace credence::planner {

struct Decision {
  base::Shortcut shortcut = {};
  bool taken = false;
  std::string reason;
};

// The decisions on one part of the work. A shortcut on which none is made is not taken.
class Decisions {
 public:
  explicit Decisions(base::Shortcuts enabled = {}) : enabled_(enabled) {}

  // Takes the shortcut, for that reason, unless it is disabled. Returns whether it does.
  bool take(base::Shortcut shortcut, std::string reason);
  void reject(base::Shortcut shortcut, std::string reason) {
    list_.push_back({shortcut, false, std::move(reason)});
  }

  [[nodiscard]] const std::vector<Decision>& list() const { return list_; }
  [[nodiscard]] base::Shortcuts taken() const;

 private:
  base::Shortcuts enabled_;
  std::vector<Decision> list_;
};

// Where tables are held. All queries to a system share them, so this is decided when it is opened.
struct EnginePlan {
  engine::EngineOptions options;
  base::Shortcuts enabled;  // All that --disable leaves.
  Decisions decisions;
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
  Decisions decisions;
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

struct QueryPlan {
  // Under the shortcut key-joins, its tables stand for the stored rows, and its rows are the certain answers.
  algebra::Query query;
  Decisions decisions;
  std::vector<Lookup> lookups;
};

struct Plan {
  catalog::PeerId peer = 0;
  std::set<catalog::TableId> repaired;  // The tables to repair, as the peer sees them.
  std::set<catalog::TableId> read;      // All whose rows may be read, remote ones too.
  std::vector<GroupPlan> groups;        // Each after those that it needs.
  std::optional<QueryPlan> query;
};

}  // namespace credence::planner
