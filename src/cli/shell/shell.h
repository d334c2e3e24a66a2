// `credence shell`: puts one query after another to a system that stays open.

#pragma once

#include "cli/arguments.h"
#include "cli/output.h"

namespace credence::cli {

// Returns the exit code, which for a script is that of its first error.
int run_shell(const Arguments& arguments, Format format, Output& output);

}  // namespace credence::cli
