// What `reliable` learns of each source from the values that are known, and how it then weighs a side.
//
// The model is that of X. L. Dong, L. Berti-Équille and D. Srivastava, "Integrating Conflicting Data: The
// Role of Source Dependence", VLDB 2009: a vote weighs the log odds that its source is right, and sources
// that share wrong values are discounted as copiers. Unlike there, nothing is learnt from the model's own
// guesses, since a majority of copiers would then confirm itself. docs/reconcile.md gives the formulas.

#pragma once

#include <absl/container/flat_hash_map.h>

#include "start/progress.h"

namespace credence::start {

// It never changes once it is made.
class Lessons {
 public:
  using Source = std::uint32_t;  // Numbered in the order of their values.

  // The value that a source gave where one is known.
  struct Claim {
    std::uint32_t cell = 0;  // One number for each block and column.
    std::uint32_t side = 0;
    bool is_right = false;
    auto operator<=>(const Claim&) const = default;
  };
  struct Record {
    std::size_t right = 0;
    std::size_t wrong = 0;
    double weight = 1;
    std::vector<Claim> claims;  // In ascending order.
  };
  // What is learnt for one column, or for whole rows.
  struct Scorecard {
    std::size_t known = 0;        // The blocks with a known value there.
    std::size_t decided = 0;      // Those of them in which a decision keeps it.
    std::vector<Record> records;  // By source. The last is for all that were never judged.
  };

  // Throws FailedOnRow.
  Lessons(const Clause& clause, const catalog::Preference& item, const Context& context);

  [[nodiscard]] Source source_of(types::Cell value) const;
  // `column` may be kWholeRow. Null if nothing is known there.
  [[nodiscard]] const Scorecard* scorecard(std::size_t column) const;

 private:
  friend class Learner;

  std::optional<types::Cells> sources_;
  std::map<std::size_t, Scorecard> scorecards_;
};

// Weighs sides by the lessons. It belongs to one thread.
class Scale {
 public:
  // A lead below this, a fraction of one vote, rests on too little to settle a conflict.
  static constexpr double kLeastLead = 0.4;

  // The sources of a side's rows, one for each copy. They are put in order.
  double weigh(const Lessons::Scorecard& card, std::span<Lessons::Source> sources);

 private:
  double independence(const Lessons::Record& one, const Lessons::Record& other);

  absl::flat_hash_map<std::pair<const Lessons::Record*, const Lessons::Record*>, double> independences_;
  std::vector<const Lessons::Record*> heavier_;  // For the side at hand.
};

}  // namespace credence::start
