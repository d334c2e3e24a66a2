// The rows that a minimal change can touch: the least set T such that, wherever changes within T could
// violate a constraint, T has the stored rows of its bodies or sides and the absent rows of its witnesses.
// Sound because for any candidate with change X, the change X ∩ T gives a candidate too: a constraint that T
// cannot violate holds, and one that it can is satisfied by the same rows as in X. So every solution lies
// within T, and whatever is beaten by some candidate is beaten by one within T.

#include <algorithm>
#include <utility>

#include "repair/preprocess/settle.h"

namespace credence::repair {
namespace {

class Reach {
 public:
  explicit Reach(const Problem& problem)
      : problem_(&problem),
        where_(problem),
        touched_(problem.rows()),
        missing_(problem.lists.size()),
        harmless_(problem.constraints.size()) {}

  std::vector<std::uint8_t> run() {
    for (Index id = 0; id < harmless_.size(); ++id) count_missing(id);
    for (Index id = 0; id < harmless_.size(); ++id) {
      if (harmless_[id] == 0) open(id);
    }
    while (!queue_.empty()) {
      const Row row = queue_.back();
      queue_.pop_back();
      for (const Index list : where_.lists_of_row[row]) visit(list, is_stored(row));
    }
    return std::move(touched_);
  }

 private:
  [[nodiscard]] bool is_stored(Row row) const { return problem_->stored[row] != 0; }

  void count_missing(Index id) {
    const GroundConstraint& constraint = problem_->constraints[id];
    Index clear = 0;
    for (Index list = constraint.first; list < constraint.end; ++list) {
      const auto rows = problem_->lists[list];
      const auto absent =
          static_cast<Index>(std::ranges::count_if(rows, [&](Row row) { return !is_stored(row); }));
      missing_[list] = constraint.is_block() ? Index{absent == rows.size()} : absent;
      if (missing_[list] == 0 && (constraint.is_block() || list >= constraint.witnesses)) ++clear;
    }
    harmless_[id] = constraint.is_block() ? 2 - std::min<Index>(clear, 2) : clear;
  }

  void touch(Index list, bool stored) {
    for (const Row row : problem_->lists[list]) {
      if (is_stored(row) == stored && std::exchange(touched_[row], 1) == 0) queue_.push_back(row);
    }
  }

  void fire(Index id, Index body) {
    touch(body, true);
    if (std::exchange(fired_[id], 1) != 0) return;
    const GroundConstraint& constraint = problem_->constraints[id];
    for (Index witness = constraint.witnesses; witness < constraint.end; ++witness) touch(witness, false);
  }

  void open(Index id) {
    const GroundConstraint& constraint = problem_->constraints[id];
    for (Index list = constraint.first; list < constraint.witnesses; ++list) {
      if (missing_[list] == 0) fire(id, list);
    }
  }

  void visit(Index list, bool may_leave) {
    const Index id = where_.constraint_of_list[list];
    const GroundConstraint& constraint = problem_->constraints[id];
    if (list >= constraint.witnesses) {
      if (may_leave && missing_[list]++ == 0 && --harmless_[id] == 0) open(id);
    } else if (!may_leave && missing_[list] > 0 && --missing_[list] == 0) {
      if (harmless_[id] == 0) {
        fire(id, list);
      } else if (constraint.is_block() && --harmless_[id] == 0) {
        open(id);
      }
    }
  }

  const Problem* problem_;
  Occurrences where_;
  std::vector<std::uint8_t> touched_;
  // Zero for a body or side that could be present, and for a witness that is sure to be.
  std::vector<Index> missing_;
  // Zero once the constraint could be violated: a rule's sure witnesses, or the sides a block lacks to have
  // two.
  std::vector<Index> harmless_;
  std::vector<std::uint8_t> fired_ = std::vector<std::uint8_t>(harmless_.size());
  std::vector<Row> queue_;
};

}  // namespace

bool settle_untouched(const Problem& problem, std::vector<Fate>& fates) {
  const std::vector<std::uint8_t> touched = Reach(problem).run();
  bool settled_any = false;
  for (Row row = 0; row < problem.rows(); ++row) {
    if (fates[row] != Fate::Open || touched[row] != 0) continue;
    fates[row] = problem.stored[row] != 0 ? Fate::Present : Fate::Absent;
    settled_any = true;
  }
  return settled_any;
}

}  // namespace credence::repair
