// A wide row is shown by a few of its columns, and two rivals would then often look the same. This marks the
// columns that tell the rows of one explanation apart as involved, so that they are shown.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

void tell_rows_apart(mesh::Mesh& mesh, Explanation& explanation);

}  // namespace credence::commands
