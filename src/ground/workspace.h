#pragma once

#include <map>
#include <vector>

#include "ground/row_set.h"
#include "model/matching.h"

namespace credence::ground {

// One table of a group while the group is grounded.
struct WorkTable {
  std::vector<Type> types;
  bool changeable = false;
  model::Relation instance;  // Before the repair. It may hold a row twice.
  RowSet spare;              // The rows of the bound that are not in the instance.
  RowSet deletable;          // The rows of the instance that a minimal change may delete.
  RowSet insertable;         // The spare rows that it may insert.
  model::Relation numbered;  // Those two together, with a last column of row numbers. Null if there are none.

  [[nodiscard]] model::Relation bound() const { return spare.added_to(instance); }
  [[nodiscard]] model::Relation maybe_present() const { return insertable.added_to(instance); }
  [[nodiscard]] model::Relation surely_present() const { return deletable.taken_from(instance); }
};

struct Workspace {
  store::Engine* engine = nullptr;
  std::map<model::TableId, WorkTable> tables;

  WorkTable& operator[](const model::Atom& atom) { return tables.at(atom.table); }
};

// The matches of the antecedent that no disjunct of tests alone satisfies. `rows` gives a relation for
// each atom; `ranges`, if given, receives their ranges.
model::Matching unexcused_matches(const model::Implication& implication,
                                  const std::vector<model::Relation>& rows,
                                  std::vector<model::Range>* ranges = nullptr);

// `view` of the table of each atom.
std::vector<model::Relation> views(Workspace& workspace, const std::vector<model::Atom>& atoms,
                                   model::Relation (WorkTable::*view)() const);

}  // namespace credence::ground
