// Applies one key or dependency that has `tolerate`, `merge` or `prefer` to what the earlier ones left.

#pragma once

#include "start/progress.h"

namespace credence::start {

// Throws FailedOnRow.
void apply_step(const Clause& clause, Progress& progress, const Context& context);

}  // namespace credence::start
