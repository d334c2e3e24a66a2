// Writes a constraint as the disjunctive rules that repair it.

#pragma once

#include "commands/program/repair.h"
#include "ground/workspace.h"

namespace credence::commands::program {

// The rules that repair one implication of the constraint, wherever the conditions hold. `name` is a
// predicate of its own.
void write_repair_rules(Repair& repair, const ground::Workspace& workspace, catalog::ConstraintId constraint,
                        const catalog::Implication& implication, const std::string& name,
                        const Words& conditions);

// Whether the constraint's owner may change the table.
bool may_change(const ground::Workspace& workspace, catalog::ConstraintId constraint, catalog::TableId table);
// The predicate for the values that an existential variable of the type may take under `--repair delta`.
std::string domain_of(const Type& type);

}  // namespace credence::commands::program
