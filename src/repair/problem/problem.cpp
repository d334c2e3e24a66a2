#include "repair/problem/problem.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"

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

void assert_well_formed(const Problem& problem) {
  base::expect(problem.costs.empty() || problem.costs.size() == problem.rows(),
               "each row has a cost, or none has");
  base::expect(problem.tables.empty() || problem.tables.size() == problem.rows(),
               "each row has a table, or none has");
  if (!base::asserts_thoroughly()) return;
  std::vector<Index> last_seen_in(problem.rows(), ~Index{0});
  Index next = 0;
  for (const GroundConstraint& each : problem.constraints) {
    base::expect(each.first == next && each.first < each.witnesses && each.witnesses <= each.end,
                 "constraints have bodies, and follow each other");
    base::expect(!each.is_block() || each.witnesses == each.end, "a block has no witnesses");
    for (; next < each.end; ++next) {
      for (const Row row : problem.lists[next]) {
        const Index scope = each.is_block() ? each.first : next;
        base::expect(row < problem.rows() && std::exchange(last_seen_in[row], scope) != scope,
                     "a row is numbered, and is once in a list or a block");
      }
    }
  }
  base::expect(next == problem.lists.size(), "each list belongs to a constraint");
  for (const auto& [less, more] : problem.says_less)
    base::expect(less != more && std::max(less, more) < problem.rows(),
                 "a row says less than another numbered row");
}

bool is_satisfied_by(const Problem& problem, std::span<const std::uint8_t> presence) {
  const auto is_present = [&](Row row) { return presence[row] != 0; };
  return std::ranges::all_of(problem.constraints, [&](const GroundConstraint& each) {
    Index bodies = 0;
    for (Index list = each.first; list < each.end; ++list) {
      const bool holds = each.is_block() ? std::ranges::any_of(problem.lists[list], is_present)
                                         : std::ranges::all_of(problem.lists[list], is_present);
      if (holds && list >= each.witnesses) return true;
      bodies += holds ? 1 : 0;
    }
    return bodies <= (each.is_block() ? 1U : 0U);
  });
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
