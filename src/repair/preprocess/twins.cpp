// Twins are stored rows that occur only as members of the same sides and as whole bodies of the same
// rules. A large block with one odd row so shrinks to two rows.
// Sound because where one twin is present, restoring the other violates nothing and is a smaller change.
// Rows in the "says less" relation are left alone, since their order would depend on which twin is meant.

#include "repair/preprocess/twins.h"

namespace credence::repair {
namespace {

// Splits the rows into ever finer sets.
class Colouring {
 public:
  explicit Colouring(Index rows) : colours_(rows, 0), splits_(1) {}

  // Rows marked until the next call part from the unmarked rows of their colour.
  void next_set() { ++set_; }

  void mark(Row row) {
    const Index old = colours_[row];
    if (splits_[old].set != set_) {
      const auto fresh = static_cast<Index>(splits_.size());
      splits_[old] = {set_, fresh};
      splits_.push_back({set_, fresh});
    }
    colours_[row] = splits_[old].colour;
  }

  void isolate(Row row) {
    colours_[row] = static_cast<Index>(splits_.size());
    splits_.emplace_back();
  }

  [[nodiscard]] std::vector<Row> least_of_each() const {
    constexpr Row kNone = ~Row{0};
    std::vector<Row> first(splits_.size(), kNone);
    std::vector<Row> least(colours_.size());
    for (Row row = 0; row < colours_.size(); ++row) {
      if (first[colours_[row]] == kNone) first[colours_[row]] = row;
      least[row] = first[colours_[row]];
    }
    return least;
  }

 private:
  struct Split {
    Index set = 0;
    Index colour = 0;
  };

  std::vector<Index> colours_;
  std::vector<Split> splits_;  // For each colour: what its marked rows become in the current set.
  Index set_ = 0;
};

}  // namespace

std::vector<Row> find_twins(const Problem& problem) {
  Colouring colouring(problem.rows());
  for (const GroundConstraint& constraint : problem.constraints) {
    colouring.next_set();
    for (Index list = constraint.first; list < constraint.end; ++list) {
      const auto rows = problem.lists[list];
      if (constraint.is_block()) colouring.next_set();
      const bool shares = constraint.is_block() || (list < constraint.witnesses && rows.size() == 1);
      for (const Row row : rows) shares ? colouring.mark(row) : colouring.isolate(row);
    }
  }
  for (Row row = 0; row < problem.rows(); ++row) {
    if (problem.stored[row] == 0 || problem.needs_callers()) colouring.isolate(row);
  }
  for (const auto& [less, more] : problem.says_less) {
    colouring.isolate(less);
    colouring.isolate(more);
  }
  return colouring.least_of_each();
}

}  // namespace credence::repair
