// Lists what some totals can come to. If one key adds 1 or 5 and another 2 or 6, the cases are 3, 7 and 11,
// each with the formula that says when.
#pragma once

#include <vector>

#include "algebra/algebra.h"
#include "repair/optimize/objective.h"

namespace credence::lineage {

using repair::Exact;
using repair::Literal;

// What a row adds to one of the totals, if it is present.
struct Effect {
  std::size_t row = 0;
  std::size_t total = 0;
  Exact amount;
};

struct Case {
  std::vector<Exact> totals;
  Literal literal = repair::kTrue;
};

struct Tally {
  std::vector<Literal> rows;
  std::vector<Effect> effects;
  std::vector<bool> is_flag;  // For each total: it only tells whether anything was added.
};

// Each solution makes exactly one of them true.
std::vector<Case> cases_of(repair::Decider& decider, const Tally& tally, const algebra::Construct& construct);

// Throws if there are more cases, or rows in all the cases together, than can be handled.
void check_cases(std::size_t count, const algebra::Construct& construct);
void check_case_rows(std::size_t count, const algebra::Construct& construct);

}  // namespace credence::lineage
