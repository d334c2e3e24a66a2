// Unit propagation over rules and blocks.
// Sound because a row that is the same in every candidate is in neither X \ Y nor Y \ X for any two changes,
// so taking it out leaves both the candidates and their order as they were.

#include <algorithm>
#include <utility>

#include "repair/preprocess/settle.h"

namespace credence::repair {
namespace {

class Propagator {
 public:
  explicit Propagator(const Problem& problem)
      : problem_(&problem),
        where_(problem),
        fates_(problem.rows(), Fate::Open),
        missing_(problem.lists.size()),
        states_(problem.constraints.size()) {
    for (Index list = 0; list < missing_.size(); ++list)
      missing_[list] = static_cast<Index>(problem.lists[list].size());
  }

  std::optional<std::vector<Fate>> run() {
    for (Index i = 0; i < states_.size(); ++i) {
      if (!problem_->constraints[i].is_block()) start_rule(i);
    }
    while (!queue_.empty() && !contradiction_) {
      const Row row = queue_.back();
      queue_.pop_back();
      for (const Index list : where_.lists_of_row[row]) visit(list, fates_[row]);
    }
    return contradiction_ ? std::nullopt : std::optional(std::move(fates_));
  }

 private:
  static constexpr Index kDead = ~Index{0};

  struct State {
    Index live_witnesses = 0;
    bool fired = false;  // A body holds, or a side is chosen.
  };

  void force(Row row, Fate fate) {
    if (fates_[row] == Fate::Open) {
      fates_[row] = fate;
      queue_.push_back(row);
    }
    contradiction_ = contradiction_ || fates_[row] != fate;
  }

  void force_all(Index list, Fate fate) {
    for (const Row row : problem_->lists[list]) force(row, fate);
  }

  void start_rule(Index id) {
    const GroundConstraint& rule = problem_->constraints[id];
    states_[id].live_witnesses = rule.end - rule.witnesses;
    for (Index body = rule.first; body < rule.witnesses; ++body) {
      states_[id].fired = states_[id].fired || missing_[body] == 0;
    }
    check_rule(id);
  }

  // The body must not hold.
  void deny(Index body) {
    if (missing_[body] > 1) return;
    for (const Row row : problem_->lists[body]) {
      if (fates_[row] == Fate::Present) continue;
      force(row, Fate::Absent);
      return;
    }
    contradiction_ = true;
  }

  void check_rule(Index id) {
    const GroundConstraint& rule = problem_->constraints[id];
    if (states_[id].live_witnesses == 0) {
      for (Index body = rule.first; body < rule.witnesses; ++body) deny(body);
    } else if (states_[id].live_witnesses == 1 && states_[id].fired) {
      for (Index witness = rule.witnesses; witness < rule.end; ++witness) {
        if (missing_[witness] != kDead) force_all(witness, Fate::Present);
      }
    }
  }

  void choose_side(Index id, Index chosen) {
    // A row of a second side has been forced absent by the first, so that contradiction is on record.
    if (std::exchange(states_[id].fired, true)) return;
    const GroundConstraint& block = problem_->constraints[id];
    for (Index other = block.first; other < block.end; ++other) {
      if (other != chosen) force_all(other, Fate::Absent);
    }
  }

  void visit(Index list, Fate fate) {
    const Index id = where_.constraint_of_list[list];
    if (problem_->constraints[id].is_block()) {
      if (fate == Fate::Present) choose_side(id, list);
      return;
    }
    if (missing_[list] == kDead) return;
    State& state = states_[id];
    missing_[list] = fate == Fate::Absent ? kDead : missing_[list] - 1;
    if (list >= problem_->constraints[id].witnesses) {
      if (fate == Fate::Absent && --state.live_witnesses <= 1) check_rule(id);
    } else if (state.live_witnesses == 0) {
      deny(list);
    } else if (missing_[list] == 0 && !std::exchange(state.fired, true)) {
      check_rule(id);
    }
  }

  const Problem* problem_;
  Occurrences where_;
  std::vector<Fate> fates_;
  std::vector<Index> missing_;  // For each list, its rows not yet seen present; kDead once one is absent.
  std::vector<State> states_;
  std::vector<Row> queue_;
  bool contradiction_ = false;
};

}  // namespace

std::optional<std::vector<Fate>> forced_rows(const Problem& problem) {
  // Only a rule can start the propagation.
  if (std::ranges::all_of(problem.constraints, &GroundConstraint::is_block))
    return std::vector(problem.rows(), Fate::Open);
  return Propagator(problem).run();
}

}  // namespace credence::repair
