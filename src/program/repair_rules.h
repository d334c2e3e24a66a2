#pragma once

#include "ground/workspace.h"
#include "program/writer.h"

namespace credence::program {

// The rules that repair one implication. `name` is a predicate of its own.
void write_repair_rules(Writer& writer, const ground::Workspace& workspace,
                        const model::Implication& implication, const std::string& name);

}  // namespace credence::program
