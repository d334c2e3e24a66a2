#include "ground/grounder.h"

#include <utility>

#include "credence/error.h"
#include "repair/problem/circuit.h"

namespace credence::ground {

void touch_until_closed(const Grounders& grounders, const std::function<void()>& touch_everything) {
  // A long chain of references would take a pass over the tables for each link. The solver's own closure is
  // faster.
  constexpr int kMostRounds = 12;
  std::vector<std::size_t> seen(grounders.size());
  bool grew = true;
  for (int round = 0; std::exchange(grew, false); ++round) {
    if (round == kMostRounds) touch_everything();
    for (std::size_t i = 0; i < grounders.size(); ++i) {
      const std::size_t progress = grounders[i]->progress();
      if (std::exchange(seen[i], progress) == progress) continue;
      grounders[i]->touch();
      grew = true;
    }
  }
}

void check_room(const repair::Problem& problem, std::size_t rows) {
  if (problem.rows() + rows >= repair::kFirstGate / 2)
    throw Error(ErrorKind::Limit, "too many rows are in dispute");
}

}  // namespace credence::ground
