#pragma once

#include <memory>

#include "ground/grounder.h"
#include "ground/memory/matcher.h"
#include "ground/memory/table.h"
#include "ground/shapes.h"
#include "model/budget.h"

namespace credence::ground::memory {

std::unique_ptr<Grounder> agreement_grounder(Table& table, const Key& key, const Values& values);
// If `holds_at_first`, the instance is known to satisfy it.
std::unique_ptr<Grounder> rule_grounder(Tables& tables, const model::Implication& implication,
                                        bool holds_at_first, const Limits& limits);

}  // namespace credence::ground::memory
