#pragma once

#include <memory>

#include "base/budget.h"
#include "ground/grounder.h"
#include "ground/memory/matcher.h"
#include "ground/memory/table.h"
#include "ground/shapes/shapes.h"

namespace credence::ground::memory {

std::unique_ptr<Grounder> dependency_grounder(Table& table, const Key& key, const Values& values);
// If `holds_at_first`, the instance is known to satisfy it.
std::unique_ptr<Grounder> rule_grounder(Tables& tables, const catalog::Implication& implication,
                                        bool holds_at_first, const Limits& limits);

}  // namespace credence::ground::memory
