// Applies a key's `tolerate`: in each block, values that are alike become one.

#pragma once

#include "start/block_search.h"
#include "start/progress.h"

namespace credence::start {

// Whether two numbers, dates or timestamps of one type differ by at most a limit. Doubles count as the
// decimals that they print as, so that 100.01 is within 0.01 of 100.
class Nearness {
 public:
  Nearness(const Type& type, const base::Fraction& limit);
  [[nodiscard]] bool operator()(types::Cell a, types::Cell b) const;

 private:
  base::Fraction limit_;
  base::Exact units_;  // The limit in what the type counts, rounded down.
  double rounded_;
};

// Each bundle must have one value in the tolerated columns. A value that a decision keeps has its turn first,
// and one that it goes against last, so that no tolerance undoes a decision. Throws FailedOnRow.
void tolerate(const catalog::KeyRule& rule, const Blocks& blocks, const Marks& marks, Progress& progress,
              const Context& context);

}  // namespace credence::start
