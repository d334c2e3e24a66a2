// "Some candidate has a smaller change than Y" as clauses: a row of Y is undone, and each row outside Y stays
// as stored unless a row of Y that says more is undone. The order is strict, so repeating this ends.

#include "repair/sat/minimality.h"

#include <map>
#include <optional>

namespace credence::repair {

MinimalityChecker::MinimalityChecker(const Problem& component, const base::Budget& budget)
    : component_(&component), sat_(budget), encoding_(sat_, component) {
  // If any candidate is smaller, one without a needless change is. Asking for those takes fewer steps.
  encoding_.forbid_needless_changes();
  for (Row row = 0; row < component.rows(); ++row) sat_.prefer(-encoding_.changed(row));
}

bool MinimalityChecker::find_smaller(Presence& candidate) {
  const auto in_change = [&](Row row) { return candidate[row] != component_->stored[row]; };
  const Literal asking = sat_.fresh();
  std::vector<Literal> assumptions{asking};
  std::vector<Literal> some_undone{-asking};
  std::vector<Literal> excused;
  for (Row row = 0; row < component_->rows(); ++row) {
    if (in_change(row)) {
      some_undone.push_back(-encoding_.changed(row));
      continue;
    }
    excused.assign({-asking, -encoding_.changed(row)});
    for (const Row more : encoding_.fuller(row)) {
      if (in_change(more)) excused.push_back(-encoding_.changed(more));
    }
    sat_.require_any(excused);
  }
  sat_.require_any(some_undone);
  const bool found = sat_.solve(assumptions);
  if (found) candidate = encoding_.model();
  sat_.require_any({-asking});
  return found;
}

Presence MinimalityChecker::shrink(Presence candidate) {
  for (bool smaller = true; smaller;) smaller = find_smaller(candidate);
  return candidate;
}

// No constraint sees rows of two moves, so each leaves a candidate; and a row made stays with its excuses.
std::vector<Move> moves_between(const Problem& component, const Presence& larger, const Presence& smaller) {
  const auto differs = [&](Row row) { return larger[row] != smaller[row]; };
  Partition linked(component.rows());
  for (const GroundConstraint& constraint : component.constraints) {
    std::optional<Row> anchor;
    for (Index list = constraint.first; list < constraint.end; ++list) {
      for (const Row row : component.lists[list]) {
        if (!differs(row)) continue;
        linked.join(anchor.value_or(row), row);
        anchor = row;
      }
    }
  }
  for (const auto& [less, more] : component.says_less) {
    if (differs(less) && differs(more)) linked.join(less, more);
  }
  std::map<Row, Move> by_least_row;
  for (Row row = 0; row < component.rows(); ++row) {
    if (!differs(row)) continue;
    Move& move = by_least_row[linked.find(row)];
    (smaller[row] == component.stored[row] ? move.undone : move.made).push_back(row);
  }
  std::vector<Move> moves;
  moves.reserve(by_least_row.size());
  for (auto& [least, move] : by_least_row) moves.push_back(std::move(move));
  return moves;
}

}  // namespace credence::repair
