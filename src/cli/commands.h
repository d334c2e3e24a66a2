#pragma once

#include "cli/arguments.h"
#include "cli/printer.h"

namespace credence::cli {

// Nothing is printed until the whole result is there.
void run_command(const Arguments& arguments, Format format, Printer& printer);

}  // namespace credence::cli
