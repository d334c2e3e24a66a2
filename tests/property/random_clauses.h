// Random systems that use every clause of docs/rules.md and docs/reconcile.md.

#pragma once

#include "reference/system.h"
#include "support/dice.h"

namespace property {

// As `random_system`, but a peer's table s may be derived, its table t may have a match, and each peer has a
// view v of one column.
reference::System random_system_with_clauses(support::Dice& dice);

// For tests that see a solution as sets of rows.
reference::System random_system_with_clauses_but_no_copies(support::Dice& dice);

}  // namespace property
