// The input of grounding: the tables and constraints of a group, and the terms on which it is repaired.

#pragma once

#include <functional>
#include <map>
#include <vector>

#include "base/shortcut.h"
#include "catalog/matching.h"
#include "credence/semantics.h"
#include "ground/sql/row_set.h"
#include "repair/problem/problem.h"

namespace credence::ground {

// One table of a group while the group is grounded.
struct WorkTable {
  std::vector<Type> types;
  bool changeable = false;
  bool trusted = false;        // It is changeable only under soft trust.
  algebra::Relation instance;  // Before the repair. It may hold a row twice.
  algebra::Relation copies;    // The rows that count as often as they are here. Null if each row counts once.
  RowSet spare;                // The rows of the bound that are not in the instance.
  RowSet deletable;            // The rows of the instance that a minimal change may delete.
  RowSet insertable;           // The spare rows that it may insert.
  repair::Row first_row = 0;   // The problem has the table's rows from here up to `end_row`.
  repair::Row end_row = 0;
  algebra::Relation
      numbered;  // Those two together, with a last column of row numbers. Null if there are none.

  [[nodiscard]] algebra::Relation bound() const { return spare.added_to(instance); }
  [[nodiscard]] algebra::Relation maybe_present() const { return insertable.added_to(instance); }
  [[nodiscard]] algebra::Relation surely_present() const { return deletable.taken_from(instance); }
};

// A group's tables and constraints, and the terms on which it is repaired.
struct Workspace {
  engine::Engine* engine = nullptr;
  unsigned threads = 1;
  std::map<catalog::TableId, WorkTable> tables;
  // For those instances that lie in memory as stored rows and changes to them.
  std::map<algebra::Relation, types::Patched> patched;
  std::vector<std::pair<catalog::ConstraintId, const catalog::Implication*>> implications;
  RepairKind repair = RepairKind::NullBased;
  base::Shortcuts shortcuts;  // Those that the planner has chosen.
  // Set if that is not simply whether the table is changeable: whether the constraint's owner may change it.
  std::function<bool(catalog::ConstraintId, catalog::TableId)> may_change;
  bool needs_callers = false;  // See `repair::Problem::tables`.

  WorkTable& operator[](const catalog::Atom& atom) { return tables.at(atom.table); }
  // Whether inserted rows take values from the data.
  [[nodiscard]] bool uses_domain() const;
  // The most rows that the bound may add, and the most matches that one constraint may have in play.
  [[nodiscard]] std::size_t size_limit() const;
  // Gives the problem's newest rows, which are the table's, what the terms ask for.
  void annotate(catalog::TableId table, repair::Problem& problem) const;
};

[[noreturn]] void fail_too_large(std::size_t limit);
// Throws if there are more matches than the limit. It costs a pass, so it is for those that a join can
// multiply.
void check_size(const Workspace& workspace, const algebra::Relation& matches);

// The matches of the antecedent that no disjunct of tests alone satisfies. `rows` gives a relation for
// each atom; `ranges`, if given, receives their ranges.
catalog::Matching unexcused_matches(const catalog::Implication& implication,
                                    const std::vector<algebra::Relation>& rows,
                                    std::vector<algebra::Range>* ranges = nullptr);

// Of those, the matches that no disjunct extends to the rows that `witnesses` gives for each table.
catalog::Matching unmet_matches(const catalog::Implication& implication,
                                const std::vector<algebra::Relation>& rows,
                                const std::function<algebra::Relation(catalog::TableId)>& witnesses,
                                std::vector<algebra::Range>& ranges);

// `view` of the table of each atom.
std::vector<algebra::Relation> views(Workspace& workspace, const std::vector<catalog::Atom>& atoms,
                                     algebra::Relation (WorkTable::*view)() const);

}  // namespace credence::ground
