// The rows that a minimal change can touch: the least set T such that, wherever changes within T could
// violate an instance, T has the stored rows of its bodies or classes and the absent rows of its witnesses.
// Sound because for any candidate with change X, the change X ∩ T gives a candidate too: an instance that T
// cannot violate holds, and one that it can is satisfied by the same rows as in X. So every solution lies
// within T, and whatever is beaten by some candidate is beaten by one within T.

#include <algorithm>
#include <utility>

#include "repair/settle.h"

namespace credence::repair {
namespace {

class Reach {
 public:
  explicit Reach(const Problem& problem)
      : problem_(&problem),
        where_(problem),
        touched_(problem.rows()),
        obstacles_(problem.lists.size()),
        harmless_(problem.instances.size()) {}

  std::vector<std::uint8_t> run() {
    for (Index id = 0; id < harmless_.size(); ++id) count_obstacles(id);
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

  void count_obstacles(Index id) {
    const Instance& instance = problem_->instances[id];
    Index clear = 0;
    for (Index list = instance.first; list < instance.end; ++list) {
      const auto rows = problem_->lists[list];
      const auto absent =
          static_cast<Index>(std::ranges::count_if(rows, [&](Row row) { return !is_stored(row); }));
      obstacles_[list] = instance.is_group() ? Index{absent == rows.size()} : absent;
      if (obstacles_[list] == 0 && (instance.is_group() || list >= instance.witnesses)) ++clear;
    }
    harmless_[id] = instance.is_group() ? 2 - std::min<Index>(clear, 2) : clear;
  }

  void touch(Index list, bool stored) {
    for (const Row row : problem_->lists[list]) {
      if (is_stored(row) == stored && std::exchange(touched_[row], 1) == 0) queue_.push_back(row);
    }
  }

  void fire(Index id, Index body) {
    touch(body, true);
    if (std::exchange(fired_[id], 1) != 0) return;
    const Instance& instance = problem_->instances[id];
    for (Index witness = instance.witnesses; witness < instance.end; ++witness) touch(witness, false);
  }

  void open(Index id) {
    const Instance& instance = problem_->instances[id];
    for (Index list = instance.first; list < instance.witnesses; ++list) {
      if (obstacles_[list] == 0) fire(id, list);
    }
  }

  void visit(Index list, bool may_leave) {
    const Index id = where_.instance_of_list[list];
    const Instance& instance = problem_->instances[id];
    if (list >= instance.witnesses) {
      if (may_leave && obstacles_[list]++ == 0 && --harmless_[id] == 0) open(id);
    } else if (!may_leave && obstacles_[list] > 0 && --obstacles_[list] == 0) {
      if (harmless_[id] == 0) {
        fire(id, list);
      } else if (instance.is_group() && --harmless_[id] == 0) {
        open(id);
      }
    }
  }

  const Problem* problem_;
  Occurrences where_;
  std::vector<std::uint8_t> touched_;
  // Zero for a body or class that could be present, and for a witness that is sure to be.
  std::vector<Index> obstacles_;
  // Zero once the instance could be violated: a rule's sure witnesses, or the classes a group lacks to have
  // two.
  std::vector<Index> harmless_;
  std::vector<std::uint8_t> fired_ = std::vector<std::uint8_t>(harmless_.size());
  std::vector<Row> queue_;
};

}  // namespace

void settle_untouched(const Problem& problem, std::vector<Fate>& fates) {
  const std::vector<std::uint8_t> touched = Reach(problem).run();
  for (Row row = 0; row < problem.rows(); ++row) {
    if (fates[row] == Fate::Open && touched[row] == 0)
      fates[row] = problem.stored[row] != 0 ? Fate::Present : Fate::Absent;
  }
}

}  // namespace credence::repair
