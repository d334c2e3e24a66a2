// Which changes can be the reason for which others, by the rules of a repair's program and whatever the rows.

#pragma once

#include "ground/workspace.h"

namespace credence::commands::program {

// Whether no two changes in the head of one rule can support each other. Each rule can then be shifted into
// normal rules with the same stable models (Ben-Eliyahu and Dechter, "Propositional Semantics for Disjunctive
// Logic Programs", 1994).
bool is_head_cycle_free(const ground::Workspace& workspace);

// Whether the insertion of a chosen witness can lead to the deletion of a row that could be a witness. The
// two changes can then justify each other, in a model that is not minimal.
bool may_push_out_witness(const ground::Workspace& workspace);

}  // namespace credence::commands::program
