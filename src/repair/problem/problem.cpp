#include "repair/problem/problem.h"

#include <algorithm>

namespace credence::repair {

void Problem::close(GroundConstraint::Kind kind, Index witnesses, Index origin) {
  const Index first = constraints.empty() ? 0 : constraints.back().end;
  constraints.push_back({kind, first, lists.size() - witnesses, lists.size(), origin});
}

void Problem::copy(const Problem& from, const GroundConstraint& constraint) {
  for (Index list = constraint.first; list < constraint.end; ++list) lists.add(from.lists[list]);
  close(constraint.kind, constraint.end - constraint.witnesses, constraint.origin);
}

void Problem::add_contradiction() {
  lists.add({});
  close(GroundConstraint::Kind::Rule);
}

void Problem::abandon() { lists.truncate(constraints.empty() ? 0 : constraints.back().end); }

void Problem::clear() {
  stored.clear();
  constraints.clear();
  lists.truncate(0);
  says_less.clear();
  costs.clear();
  cheapest.reset();
  tables.clear();
}

bool Problem::only_denies() const {
  return says_less.empty() && !needs_callers() && std::ranges::find(stored, 0) == stored.end() &&
         std::ranges::all_of(constraints,
                             [](const GroundConstraint& each) { return each.witnesses == each.end; });
}

Occurrences::Occurrences(const Problem& problem)
    : lists_of_row(Lists<Index>::gather(problem.rows(), [&](auto add) {
        for (Index list = 0; list < problem.lists.size(); ++list) {
          for (const Row row : problem.lists[list]) add(row, list);
        }
      })) {
  constraint_of_list.reserve(problem.lists.size());
  for (Index i = 0; i < problem.constraints.size(); ++i)
    constraint_of_list.resize(problem.constraints[i].end, i);
}

}  // namespace credence::repair
