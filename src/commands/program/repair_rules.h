// Writes a constraint as the disjunctive rules that repair it.

#pragma once

#include "commands/program/writer.h"
#include "ground/workspace.h"

namespace credence::commands::program {

// The rules that repair one implication. `name` is a predicate of its own.
void write_repair_rules(Writer& writer, const ground::Workspace& workspace,
                        const catalog::Implication& implication, const std::string& name);

}  // namespace credence::commands::program
