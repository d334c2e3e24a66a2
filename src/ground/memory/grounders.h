// The grounders for dependencies, periods, pairs and rules, over tables in memory.

#pragma once

#include <memory>

#include "base/budget.h"
#include "ground/grounder.h"
#include "ground/memory/matcher.h"
#include "ground/memory/table.h"
#include "ground/shapes/shapes.h"

namespace credence::ground::memory {

std::unique_ptr<Grounder> dependency_grounder(Table& table, const KeyedDependencies& keyed);
// The table must be changeable.
std::unique_ptr<Grounder> period_grounder(Table& table, const catalog::PeriodKey& key, const Limits& limits);
// The rule must deny a pair.
std::unique_ptr<Grounder> biclique_grounder(Tables& tables, const Rule& rule, const Limits& limits);
std::unique_ptr<Grounder> rule_grounder(Tables& tables, const Rule& rule, const Limits& limits);

}  // namespace credence::ground::memory
