// Leaving out an origin or a kept row only adds candidates. So one pass that drops whatever is not needed
// ends in a minimal set.
#include "repair/sat/conflict.h"

#include <algorithm>
#include <set>

#include "repair/sat/encoding.h"

namespace credence::repair {
namespace {

Problem restricted(const Problem& problem, const std::set<Index>& origins) {
  Problem part{.stored = problem.stored};
  for (const GroundConstraint& constraint : problem.constraints) {
    if (origins.contains(constraint.origin)) part.copy(problem, constraint);
  }
  return part;
}

class Refuter {
 public:
  Refuter(Problem problem, const base::Budget& budget)
      : problem_(std::move(problem)), sat_(budget), encoding_(sat_, problem_) {}

  // Returns whether the rows cannot all be kept, and if so leaves only some that cannot.
  bool narrow(std::vector<Row>& rows) {
    std::vector<Literal> assumptions;
    assumptions.reserve(rows.size());
    for (const Row row : rows) assumptions.push_back(encoding_.present(row));
    if (sat_.solve(assumptions)) return false;
    std::erase_if(rows, [&](Row row) { return !sat_.failed(encoding_.present(row)); });
    return true;
  }

 private:
  Problem problem_;
  Sat sat_;
  Encoding encoding_;
};

}  // namespace

std::optional<Conflict> minimal_conflict(const Problem& problem, std::vector<Row> kept,
                                         const base::Budget& budget) {
  std::set<Index> origins;
  for (const GroundConstraint& constraint : problem.constraints) origins.insert(constraint.origin);
  if (!Refuter(problem, budget).narrow(kept)) return std::nullopt;
  for (const Index origin : std::set(origins)) {
    origins.erase(origin);
    if (!Refuter(restricted(problem, origins), budget).narrow(kept)) origins.insert(origin);
  }
  Refuter refuter(restricted(problem, origins), budget);
  for (const Row row : std::vector(kept)) {
    std::vector<Row> others = kept;
    if (std::erase(others, row) > 0 && refuter.narrow(others)) kept = std::move(others);
  }
  return Conflict{std::move(kept), {origins.begin(), origins.end()}};
}

}  // namespace credence::repair
