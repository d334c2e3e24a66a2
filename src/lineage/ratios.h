// Finds the solutions on which a ratio of linear forms is least and greatest, by Dinkelbach's method: if a
// solution has the ratio r, a better one exists exactly if the numerator less r times the denominator can be
// made positive.
#pragma once

#include "lineage/quantities.h"

namespace credence::lineage {

struct RatioEnd {
  Fraction value;
  std::vector<Literal> holding;  // For each literal that was looked at: it or its negation. Ascending.

  [[nodiscard]] bool holds(Literal literal) const { return std::ranges::binary_search(holding, literal); }
};

class Ratio {
 public:
  // It is taken before its steps, on the solutions that make the condition true. An end also tells of the
  // `watched` literals.
  Ratio(Groups& groups, const Quantity& quantity, Literal condition, std::vector<Literal> watched = {});

  [[nodiscard]] bool is_easy() const { return objective_->is_easy(); }
  // The least for -1, and the greatest for 1. The condition must be possible.
  RatioEnd end(int direction);
  // Whether every solution whose ratio is within the margin of that end gives the terms the sum that the end
  // does. Their literals must be among those looked at.
  bool fixes(const RatioEnd& end, int direction, const Fraction& margin,
             std::span<const repair::Weighted> terms);

  // For each watched literal of a small factor: the best ratio of the solutions that make the literal true,
  // and differ from that end only in its factor. The condition must be certain.
  std::map<Literal, Fraction> best_nearby(const RatioEnd& end, int direction);

 private:
  [[nodiscard]] std::vector<Exact> weights_of(const Linear& form) const;
  [[nodiscard]] Fraction value_at(const Linear& form, const repair::Presence& truth) const;
  [[nodiscard]] std::vector<Literal> holding(const repair::Presence& truth) const;
  repair::Presence under_condition(std::vector<Exact> weights, repair::Presence best);

  Groups* groups_;
  const Quantity* quantity_;
  Literal condition_;
  std::map<Literal, std::vector<std::size_t>>
      positions_;  // For each sum: where its terms are in the objective.
  std::shared_ptr<repair::Objective> objective_;
};

}  // namespace credence::lineage
