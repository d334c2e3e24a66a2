// Carries out one command through the public API, and prints its result.

#pragma once

#include "cli/arguments.h"
#include "cli/output.h"
#include "cli/printer.h"

namespace credence::cli {

std::unique_ptr<Printer> make_printer(Format format, Output& output, bool spreadsheet = false);

// Returns the exit code. Nothing is printed until the whole result is there.
int run_command(const Arguments& arguments, Format format, Output& output);

// The same for a system that is open already, and any command but `init` and `serve`.
int run_on(const System& system, const Arguments& arguments, Format format, Output& output);

}  // namespace credence::cli
