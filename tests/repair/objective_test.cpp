#include "repair/optimize/objective.h"

#include <gtest/gtest.h>

#include <numeric>

#include "support/dice.h"

namespace credence::repair {
namespace {

// Key blocks of the given sizes, and weighted joins of their rows.
class KeyBlocks {
 public:
  explicit KeyBlocks(std::vector<Index> sizes) : sizes_(std::move(sizes)) {
    Problem problem;
    for (const Index size : sizes_) {
      firsts_.push_back(problem.rows());
      for (Row row = problem.rows(); row < firsts_.back() + size; ++row) problem.lists.add({&row, 1});
      problem.stored.resize(problem.rows() + size, 1);
      problem.close(GroundConstraint::Kind::Block);
    }
    rows_ = space_.add(problem).value_or(std::vector<Literal>());
  }

  void join(support::Dice& dice, std::size_t a, std::size_t b) {
    const Join made{a, dice.below(sizes_[a]), b, dice.below(sizes_[b]),
                    static_cast<std::int64_t>(dice.below(20)) - 6};
    joins_.push_back(made);
    terms_.push_back(
        {circuit_.all_of(std::array{rows_[firsts_[a] + made.row_a], rows_[firsts_[b] + made.row_b]}),
         made.weight});
  }

  void expect_extremes_of_every_choice() {
    std::vector<std::int64_t> sums;
    std::vector<std::size_t> kept(sizes_.size());
    for (std::size_t carried = 0; carried < kept.size();) {
      std::int64_t& sum = sums.emplace_back();
      for (const Join& each : joins_)
        sum += kept[each.a] == each.row_a && kept[each.b] == each.row_b ? each.weight : 0;
      for (carried = 0; carried < kept.size() && ++kept[carried] == sizes_[carried]; ++carried)
        kept[carried] = 0;
    }
    Decider decider(space_, circuit_);
    EXPECT_TRUE(greatest(decider, terms_).value == std::ranges::max(sums));
    for (Weighted& term : terms_) term.weight = -term.weight;
    EXPECT_TRUE(greatest(decider, terms_).value == -std::ranges::min(sums));
  }

 private:
  struct Join {
    std::size_t a, row_a, b, row_b;
    std::int64_t weight;
  };

  std::vector<Index> sizes_;
  std::vector<Row> firsts_;
  base::Budget budget_;
  Space space_{budget_};
  Circuit circuit_;
  std::vector<Literal> rows_;
  std::vector<Join> joins_;
  std::vector<Weighted> terms_;
};

// Too many combinations for one table, so components are eliminated one by one.
TEST(Objective, AgreesWithBruteForceOnLinkedGroups) {
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    support::Dice dice(seed);
    KeyBlocks blocks({3, 2, 3, 4, 2, 3, 2, 3, 2});
    for (int i = 0; i < 25; ++i) blocks.join(dice, dice.below(9), dice.below(9));
    blocks.expect_extremes_of_every_choice();
  }
}

// The first block is too large to list. If every term needs it, it is taken by cases; if not, by the solver.
TEST(Objective, AgreesWithBruteForceOnALargeGroup) {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    support::Dice dice(seed);
    KeyBlocks blocks({70, 3, 2});
    for (std::size_t n = dice.between(20, 400); n > 0; --n) blocks.join(dice, 0, dice.below(3));
    if (seed % 4 == 0) blocks.join(dice, 1, 2);
    blocks.expect_extremes_of_every_choice();
  }
}

}  // namespace
}  // namespace credence::repair
