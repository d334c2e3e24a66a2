// Carries out one command through the public API, and prints its result.

#pragma once

#include "cli/arguments.h"
#include "cli/output.h"
#include "cli/printer.h"

namespace credence::cli {

std::unique_ptr<Printer> make_printer(Format format, Output& output, const Arguments& arguments = {});

// From its file, or from a source and the keys.
System open_system(const Arguments& arguments, Options options);

// Returns the exit code. Nothing is printed until the whole result is there.
int run_command(const Arguments& arguments, Format format, Output& output);

// The same for a system that is open already, and any command but `init`, `serve` and `shell`.
int run_on(const System& system, const Arguments& arguments, Format format, Output& output);

}  // namespace credence::cli
