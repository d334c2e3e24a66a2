// What both grounders need to know of a group's constraints. It follows from their text alone, and is worked
// out once.

#pragma once

#include <vector>

#include "ground/shapes/references.h"
#include "ground/shapes/shapes.h"

namespace credence::ground {

// The column, if the implication says only that it is not null.
std::optional<std::size_t> column_that_must_be_filled(const catalog::Implication& implication);

// An implication of any form, with its consequent sorted by what each disjunct can do.
struct Rule {
  explicit Rule(const catalog::Implication& written, catalog::ConstraintId constraint = 0,
                bool holds = false);

  // Whether it has two atoms, and tests the order of some values.
  [[nodiscard]] bool compares_two_rows() const;

  const catalog::Implication* implication;
  catalog::ConstraintId origin;
  bool holds_at_first;  // The instance is known to satisfy it.
  // The variables that the consequent's atoms see. Matches that agree on them ask for the same rows.
  std::vector<catalog::VariableId> frontier;
  std::vector<const catalog::Conjunction*> excuses;    // The disjuncts that are tests alone.
  std::vector<const catalog::Conjunction*> witnesses;  // The disjuncts with atoms.

  std::optional<Reference> reference;
  bool makes_stubs_late = false;  // See `stubs_can_wait`.
  // All rivals of a row that it asks for would do as well, so the shortcut `surviving-keys` applies.
  bool accepts_rivals = false;
  // It forbids two rows together, of which either may go, and the shortcut `bicliques` applies.
  bool denies_pair = false;
};

// The rows of one block must agree on `values`, unless they have null in one of `not_null`.
struct Dependency {
  Columns not_null;
  Columns values;
  bool covers_row = false;  // Any two different rows of a block disagree.
};

// All the dependencies on one key. They share a pass over the table.
struct KeyedDependencies {
  catalog::ConstraintId origin = 0;
  Key key;
  std::vector<Dependency> dependencies;
};

struct Analysis {
  std::vector<Import> imports;  // In the order in which to carry them out.
  std::vector<KeyedDependencies> blocks;
  std::vector<Rule> rules;
};

struct Workspace;

// If `by_constraint`, no two constraints are taken together, so that each ground constraint has its origin.
Analysis analyze(const Workspace& workspace, bool by_constraint);

}  // namespace credence::ground
