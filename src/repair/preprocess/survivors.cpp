// A parent key that survives in every solution satisfies its children, whichever rival wins.
// A block survives if it has a stored row that nothing else can object to: a candidate with no row of the
// block gets a smaller change by restoring that one. So each solution of the problem without these rules
// satisfies them anyway, and both problems have the same solutions.

#include <algorithm>
#include <functional>

#include "repair/preprocess/settle.h"

namespace credence::repair {

namespace {

class Survivors {
 public:
  explicit Survivors(const Problem& problem)
      : problem_(&problem),
        where_(problem),
        threats_(problem.rows()),
        survives_(problem.constraints.size()),
        dropped_(problem.constraints.size()) {}

  std::vector<bool> run() {
    for (const GroundConstraint& each : problem_->constraints)
      for_each_row(each, [&](Row row) { ++threats_[row]; });
    for (Row row = 0; row < problem_->rows(); ++row) consider(row);
    while (!blocks_.empty()) {
      const Index block = blocks_.back();
      blocks_.pop_back();
      drop_rules_met_by(problem_->constraints[block]);
    }
    return std::move(dropped_);
  }

 private:
  // Of its bodies or sides.
  template <class Visit>
  void for_each_row(const GroundConstraint& constraint, Visit visit) const {
    for (Index list = constraint.first; list < constraint.witnesses; ++list)
      std::ranges::for_each(problem_->lists[list], visit);
  }

  void consider(Row row) {
    if (threats_[row] != 1 || problem_->stored[row] == 0) return;
    for (const Index list : where_.lists_of_row[row]) {
      const Index id = where_.constraint_of_list[list];
      if (!problem_->constraints[id].is_block() || survives_[id]) continue;
      survives_[id] = true;
      blocks_.push_back(id);
    }
  }

  [[nodiscard]] bool is_witness(Row row, const GroundConstraint& rule) const {
    const std::span<const Index> lists = where_.lists_of_row[row];
    return std::any_of(std::ranges::lower_bound(lists, rule.witnesses),
                       std::ranges::lower_bound(lists, rule.end),
                       [&](Index list) { return problem_->lists[list].size() == 1; });
  }

  void drop_rules_met_by(const GroundConstraint& block) {
    for (const Index list : where_.lists_of_row[problem_->lists[block.first].front()]) {
      const Index id = where_.constraint_of_list[list];
      const GroundConstraint& rule = problem_->constraints[id];
      bool is_met = !rule.is_block() && !dropped_[id] && list >= rule.witnesses;
      if (is_met) for_each_row(block, [&](Row row) { is_met = is_met && is_witness(row, rule); });
      if (!is_met) continue;
      dropped_[id] = true;
      for_each_row(rule, [&](Row row) {
        --threats_[row];
        consider(row);
      });
    }
  }

  const Problem* problem_;
  Occurrences where_;
  std::vector<Index> threats_;  // For each row, the bodies and sides that it is still in.
  std::vector<bool> survives_;
  std::vector<bool> dropped_;
  std::vector<Index> blocks_;
};

}  // namespace

bool drop_rules_met_by_survivors(Problem& problem) {
  if (std::ranges::all_of(problem.constraints,
                          [](const GroundConstraint& each) { return each.witnesses == each.end; }))
    return false;
  const std::vector<bool> dropped = Survivors(problem).run();
  if (std::ranges::none_of(dropped, std::identity())) return false;
  Problem rest = problem;
  rest.constraints.clear();
  rest.lists.truncate(0);
  for (Index id = 0; id < dropped.size(); ++id) {
    if (!dropped[id]) rest.copy(problem, problem.constraints[id]);
  }
  problem = std::move(rest);
  return true;
}

}  // namespace credence::repair
