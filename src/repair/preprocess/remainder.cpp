#include "repair/preprocess/settle.h"

namespace credence::repair {
namespace {

class Reducer {
 public:
  Reducer(const Problem& problem, const std::vector<Fate>& fates) : problem_(&problem), fates_(&fates) {}

  Problem run() {
    rest_.stored = problem_->stored;
    rest_.costs = problem_->costs;
    rest_.tables = problem_->tables;
    rest_.may_change = problem_->may_change;
    rest_.constraints.reserve(problem_->constraints.size());
    rest_.lists.reserve_like(problem_->lists);
    for (const GroundConstraint& constraint : problem_->constraints) {
      if (!(constraint.is_block() ? add_block(constraint) : add_rule(constraint))) rest_.abandon();
    }
    for (const auto& [less, more] : problem_->says_less) {
      if ((*fates_)[less] == Fate::Open && (*fates_)[more] == Fate::Open)
        rest_.says_less.emplace_back(less, more);
    }
    return std::move(rest_);
  }

 private:
  // Leaves the list's open rows in `open_`, and returns whether none of its rows is absent.
  bool reduce(Index list) {
    open_.clear();
    bool none_absent = true;
    any_present_ = false;
    for (const Row row : problem_->lists[list]) {
      if ((*fates_)[row] == Fate::Open) open_.push_back(row);
      none_absent = none_absent && (*fates_)[row] != Fate::Absent;
      any_present_ = any_present_ || (*fates_)[row] == Fate::Present;
    }
    return none_absent;
  }

  // Beside a side with a present row, each other row is denied by itself.
  bool add_decided_block(const GroundConstraint& block, Index chosen) {
    for (Index list = block.first; list < block.end; ++list) {
      for (const Row& row : list == chosen ? std::span<const Row>() : problem_->lists[list]) {
        if ((*fates_)[row] == Fate::Absent) continue;
        rest_.lists.add({&row, (*fates_)[row] == Fate::Open ? 1U : 0U});
        rest_.close(GroundConstraint::Kind::Rule, 0, block.origin);
      }
    }
    return true;
  }

  bool add_block(const GroundConstraint& block) {
    const Index before = rest_.lists.size();
    for (Index list = block.first; list < block.end; ++list) {
      reduce(list);
      if (any_present_) {
        rest_.abandon();
        return add_decided_block(block, list);
      }
      if (!open_.empty()) rest_.lists.add(open_);
    }
    if (rest_.lists.size() - before < 2) return false;
    rest_.close(GroundConstraint::Kind::Block, 0, block.origin);
    return true;
  }

  bool add_rule(const GroundConstraint& rule) {
    const Index before = rest_.lists.size();
    for (Index body = rule.first; body < rule.witnesses; ++body) {
      if (reduce(body)) rest_.lists.add(open_);
    }
    const Index bodies_end = rest_.lists.size();
    if (bodies_end == before) return false;
    for (Index witness = rule.witnesses; witness < rule.end; ++witness) {
      if (!reduce(witness)) continue;
      if (open_.empty()) return false;
      rest_.lists.add(open_);
    }
    if (rest_.lists.size() == bodies_end) {
      // Without a witness the bodies have nothing in common, and may fall into different components.
      for (Index body = before; body < bodies_end; ++body) {
        rest_.constraints.push_back({GroundConstraint::Kind::Rule, body, body + 1, body + 1, rule.origin});
      }
    } else {
      rest_.close(GroundConstraint::Kind::Rule, rest_.lists.size() - bodies_end, rule.origin);
    }
    return true;
  }

  const Problem* problem_;
  const std::vector<Fate>* fates_;
  Problem rest_;
  std::vector<Row> open_;
  bool any_present_ = false;  // In the list last reduced.
};

}  // namespace

Problem remainder(const Problem& problem, const std::vector<Fate>& fates) {
  return Reducer(problem, fates).run();
}

}  // namespace credence::repair
