#include "repair/preprocess/split.h"

#include <algorithm>

#include "repair/preprocess/twins.h"

namespace credence::repair {

Split::Split(const Problem& problem, const std::vector<Fate>& fates, base::Shortcuts shortcuts)
    : problem_(&problem), component_(problem.rows()), local_(problem.rows()) {
  if (shortcuts.has(base::Shortcut::Twins)) {
    twin_ = find_twins(problem);
    // An open row in no constraint looks like a settled one.
    for (Row row = 0; row < problem.rows(); ++row)
      twin_[row] = fates[twin_[row]] == Fate::Open ? twin_[row] : row;
  } else {
    twin_.resize(problem.rows());
    std::iota(twin_.begin(), twin_.end(), 0);
  }
  number_components(fates, !shortcuts.has(base::Shortcut::Components));
  costs_.resize(problem.costs.size());
  for (Row row = 0; row < costs_.size(); ++row) costs_[twin_[row]] += problem.costs[row];
  instances_ = Lists<Index>::gather(components(), [&](auto add) {
    for (Index i = 0; i < problem.constraints.size(); ++i)
      add(component_of(any_row(problem.constraints[i])), i);
  });
  says_less_ = Lists<std::pair<Row, Row>>::gather(components(), [&](auto add) {
    for (const auto& [less, more] : problem.says_less) add(component_of(less), {local(less), local(more)});
  });
}

// After propagation only a body can be empty, and then a witness follows it.
Row Split::any_row(const GroundConstraint& constraint) const {
  return problem_->lists[constraint.end - 1].front();
}

void Split::number_components(const std::vector<Fate>& fates, bool as_one) {
  Partition linked(problem_->rows());
  for (const GroundConstraint& constraint : problem_->constraints) {
    const Row anchor = any_row(constraint);
    for (Index list = constraint.first; list < constraint.end; ++list) {
      for (const Row row : problem_->lists[list]) linked.join(anchor, row);
    }
  }
  for (const auto& [less, more] : problem_->says_less) linked.join(less, more);

  std::vector<Index> sizes;
  std::vector<Row> kept;
  for (Row row = 0; row < problem_->rows(); ++row) {
    if (fates[row] != Fate::Open || twin_[row] != row) continue;
    const Row least = as_one && !kept.empty() ? kept.front() : linked.find(row);
    if (least == row) sizes.push_back(0);
    component_[row] = least == row ? static_cast<Index>(sizes.size() - 1) : component_[least];
    local_[row] = sizes[component_[row]]++;
    kept.push_back(row);
  }
  rows_ = Lists<Row>::gather(static_cast<Index>(sizes.size()), [&](auto add) {
    for (const Row row : kept) add(component_[row], row);
  });
}

void Split::extract(Index component, Problem& out) const {
  out.clear();
  for (const Row row : rows_[component]) {
    out.stored.push_back(problem_->stored[row]);
    if (!costs_.empty()) out.costs.push_back(costs_[row]);
    if (problem_->needs_callers()) out.tables.push_back(problem_->tables[row]);
  }
  if (std::ranges::all_of(out.costs, [](Cost cost) { return cost == 0; })) out.costs.clear();
  if (problem_->needs_callers()) out.may_change = problem_->may_change;
  out.says_less.assign(says_less_[component].begin(), says_less_[component].end());
  std::vector<Row> kept;
  for (const Index id : instances_[component]) {
    const GroundConstraint& constraint = problem_->constraints[id];
    for (Index list = constraint.first; list < constraint.end; ++list) {
      kept.clear();
      for (const Row row : problem_->lists[list]) {
        if (twin_[row] == row) kept.push_back(local_[row]);
      }
      // A body that was only a twin is covered by the body that is the twin's representative.
      if (!kept.empty() || problem_->lists[list].empty()) out.lists.add(kept);
    }
    out.close(constraint.kind, constraint.end - constraint.witnesses, constraint.origin);
  }
}

}  // namespace credence::repair
