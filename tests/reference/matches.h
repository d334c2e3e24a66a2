// The reference's reading of when a constraint holds, and of rule queries.

#pragma once

#include "reference/system.h"

namespace reference {

using Names = std::set<std::string>;

// How often each variable occurs, `is null` and `is not null` aside.
std::map<std::string, int> occurrences(const std::vector<Conjunction>& parts);
Names relevant_in(const std::vector<Conjunction>& parts);

bool holds(const Test& test, const Binding& binding);
// The atom's row, with null for what is not bound.
Tuple row_of(const Atom& atom, const Binding& binding);

struct Match {
  Binding binding;
  std::vector<Tuple> rows;  // One for each atom.
};

// All the ways to extend `start` to the conjunction.
std::vector<Match> matches(const Conjunction& conjunction, const Instance& instance, const Names& relevant,
                           const Binding& start = {});

Tuples answers(const std::vector<Rule>& rules, const Instance& instance);

}  // namespace reference
