#include "repair/problem.h"

#include <algorithm>

namespace credence::repair {

void Problem::close(Instance::Kind kind, Index witnesses, Index origin) {
  const Index first = instances.empty() ? 0 : instances.back().end;
  instances.push_back({kind, first, lists.size() - witnesses, lists.size(), origin});
}

void Problem::copy(const Problem& from, const Instance& instance) {
  for (Index list = instance.first; list < instance.end; ++list) lists.add(from.lists[list]);
  close(instance.kind, instance.end - instance.witnesses, instance.origin);
}

void Problem::add_contradiction() {
  lists.add({});
  close(Instance::Kind::Rule);
}

void Problem::abandon() { lists.truncate(instances.empty() ? 0 : instances.back().end); }

void Problem::clear() {
  stored.clear();
  instances.clear();
  lists.truncate(0);
  says_less.clear();
  costs.clear();
  cheapest.reset();
  tables.clear();
}

bool Problem::only_denies() const {
  return says_less.empty() && !needs_callers() && std::ranges::find(stored, 0) == stored.end() &&
         std::ranges::all_of(instances, [](const Instance& each) { return each.witnesses == each.end; });
}

Occurrences::Occurrences(const Problem& problem)
    : lists_of_row(Lists<Index>::gather(problem.rows(), [&](auto add) {
        for (Index list = 0; list < problem.lists.size(); ++list) {
          for (const Row row : problem.lists[list]) add(row, list);
        }
      })) {
  instance_of_list.reserve(problem.lists.size());
  for (Index i = 0; i < problem.instances.size(); ++i) instance_of_list.resize(problem.instances[i].end, i);
}

}  // namespace credence::repair
