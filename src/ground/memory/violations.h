// The violations of a constraint that compares two rows by their order, for reports. The engine would try all
// the pairs of one key, where the shortcut `sorted-inequalities` looks only at those that can violate it.

#pragma once

#include "base/budget.h"
#include "ground/workspace.h"

namespace credence::ground::memory {

// The two rows of each violation, side by side. Null if the implication has another form.
algebra::Relation sorted_violations(const catalog::Implication& implication, const Workspace& workspace,
                                    const base::Budget& budget);

}  // namespace credence::ground::memory
