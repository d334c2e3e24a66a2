// A block of stored rows that occur nowhere else is a component, and its solutions keep one whole side. The
// cheapest keep a side that would cost most to delete. Once the others are gone, costs tell nothing apart.
#include <algorithm>

#include "repair/preprocess/settle.h"

namespace credence::repair {
namespace {

// For each row, whether it is stored, in one list, and in no pair of "says less".
std::vector<std::uint8_t> lone_rows(const Problem& problem) {
  std::vector<Index> uses(problem.rows());
  for (Index list = 0; list < problem.lists.size(); ++list) {
    for (const Row row : problem.lists[list]) ++uses[row];
  }
  for (const auto& [less, more] : problem.says_less) uses[less] = uses[more] = 0;
  std::vector<std::uint8_t> lone(problem.rows());
  for (Row row = 0; row < problem.rows(); ++row) lone[row] = uses[row] == 1 ? problem.stored[row] : 0;
  return lone;
}

void keep_dearest(const GroundConstraint& block, std::span<const Cost> totals, Problem& problem,
                  std::vector<Fate>& fates) {
  const Cost dearest = std::ranges::max(totals);
  const Fate of_winner = std::ranges::count(totals, dearest) == 1 ? Fate::Present : Fate::Open;
  for (Index list = block.first; list < block.end; ++list) {
    for (const Row row : problem.lists[list]) {
      fates[row] = totals[list - block.first] == dearest ? of_winner : Fate::Absent;
      problem.costs[row] = 0;
    }
  }
}

}  // namespace

void settle_majorities(Problem& problem, std::vector<Fate>& fates) {
  const std::vector<std::uint8_t> lone = lone_rows(problem);
  std::vector<Cost> totals;
  for (const GroundConstraint& block : problem.constraints) {
    bool stands_alone = block.is_block();
    totals.clear();
    for (Index list = block.first; stands_alone && list < block.end; ++list) {
      Cost& total = totals.emplace_back();
      for (const Row row : problem.lists[list]) {
        total += problem.costs[row];
        stands_alone = stands_alone && lone[row] != 0;
      }
    }
    if (stands_alone) keep_dearest(block, totals, problem, fates);
  }
}

}  // namespace credence::repair
