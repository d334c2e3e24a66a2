// Counts and sums of rows that come and go. A row whose own value is a linear term adds that term's rows.

#pragma once

#include "ranging/linear.h"
#include "ranging/ranger.h"

namespace credence::ranging {

// The members of some sums, in whole units, so that adding never rounds. It must be kept by the ranger.
class SumList {
 public:
  // No member is null or a choice. Sums can start and end at those positions among them, which ascend from 0.
  SumList(Ranger& ranger, std::span<const Guarded> members, std::span<const std::size_t> marks,
          const Type& type);

  // Of the members between two marks. It is 0 if there are none.
  [[nodiscard]] Operand sum(Ranger& ranger, std::size_t first, std::size_t end) const;

 private:
  struct Mark {
    Exact settled;
    std::size_t open = 0;
    std::size_t loose = 0;
  };
  class Sum;

  void choose_unit(std::span<const Guarded> members);
  void add(repair::Circuit& circuit, const Guarded& member, Exact& settled);

  Type type_;
  Exact units_in_one_ = 1;
  std::vector<Mark> marks_;
  std::vector<repair::Weighted> open_;
  std::vector<Guarded> loose_;  // Those whose values are not linear.
};

Operand total_of(Ranger& ranger, std::span<const Guarded> members, const Type& type);
// How many of the literals hold, between any two positions.
const SumList& counts_of(Ranger& ranger, std::span<const Literal> literals);

}  // namespace credence::ranging
