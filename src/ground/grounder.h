// Grounding turns a group's constraints into a repair::Problem over numbered rows. The steps are the same
// whether the rows are in the engine (sql/) or in this process's memory (memory/), so they are written once,
// in `ground`, against the two interfaces here.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "ground/repaired_table.h"
#include "ground/shapes/analysis.h"
#include "ground/workspace.h"
#include "repair/problem/problem.h"

namespace credence::ground {

// Grounds one rule, or the dependencies on one key, over the rows that a minimal change may touch.
class Grounder {
 public:
  virtual ~Grounder() = default;

  // Grows whenever `touch` could find more than it did.
  [[nodiscard]] virtual std::size_t progress() const = 0;
  // Marks as deletable or insertable every row of a match that the marked rows could violate.
  virtual void touch() = 0;
  // Once nothing more is to be marked, and the marked rows are numbered.
  virtual void emit(repair::Problem& problem) = 0;
};

// The tables of a group while it is grounded. The members are in the order in which they are called.
class GroupTables {
 public:
  virtual ~GroupTables() = default;

  virtual void apply_import(const Import& import) = 0;
  // Finds the spare rows: all that a repair may insert.
  virtual void compute_bound(std::span<const Rule> rules) = 0;
  virtual std::unique_ptr<Grounder> grounder_for(const KeyedDependencies& dependencies) = 0;
  virtual std::unique_ptr<Grounder> grounder_for(const Rule& rule) = 0;
  virtual void touch_everything() = 0;
  // Adds the table's marked rows to the problem, and which of them say less than others.
  virtual void number_rows(catalog::TableId table, repair::Problem& problem) = 0;
  // The table across the solutions, given the literal of each row of the problem.
  virtual RepairedTable conclude(catalog::TableId table, std::span<const repair::Literal> literals) = 0;
};

// With `whole_bound`, every row of the bound is numbered.
repair::Problem ground(Workspace& workspace, const Analysis& analysis, GroupTables& tables, bool whole_bound);

// Throws if the problem cannot take that many rows more.
void check_room(const repair::Problem& problem, std::size_t rows);

}  // namespace credence::ground
