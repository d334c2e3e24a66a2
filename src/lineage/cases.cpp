#include "lineage/cases.h"

#include <algorithm>
#include <map>
#include <set>

namespace credence::lineage {

namespace {

using Totals = std::vector<Exact>;
using LiteralsByTotals = std::map<Totals, std::vector<Literal>>;

[[noreturn]] void fail_on_cases(const algebra::Construct& construct) {
  throw Error(ErrorKind::Limit,
              construct.name + " has too many outcomes over the disputed or tied rows to list them",
              "as a range, in the outermost SELECT, a count or a sum needs no list, and a fuller ORDER BY "
              "leaves fewer ties",
              construct.span.location());
}

class CaseLister {
 public:
  CaseLister(repair::Decider& decider, const Tally& tally, const algebra::Construct& construct)
      : decider_(&decider),
        circuit_(&decider.circuit()),
        tally_(&tally),
        construct_(&construct),
        effects_(repair::Lists<const Effect*>::gather(static_cast<repair::Index>(tally.rows.size()),
                                                      [&](auto add) {
                                                        for (const Effect& each : tally.effects)
                                                          add(static_cast<repair::Index>(each.row), &each);
                                                      })) {}

  std::vector<Case> run() {
    repair::Factors factors(*decider_, tally_->rows);
    std::vector<std::vector<Case>> steps;
    for (repair::Index set = 0; set < factors.sets().size(); ++set) steps.push_back(cases_in(factors, set));
    // Steps without a choice cost least while there is one case.
    std::ranges::stable_partition(steps, [](const std::vector<Case>& step) { return step.size() == 1; });
    std::vector<Case> cases{{Totals(tally_->is_flag.size())}};
    for (const std::vector<Case>& step : steps) cases = combined(cases, step, false);
    return cases;
  }

 private:
  void add(Totals& totals, std::size_t total, const Exact& amount) const {
    if (amount.sign() != 0) totals[total] = tally_->is_flag[total] ? 1 : totals[total] + amount;
  }

  void add_row(Totals& totals, repair::Index row) const {
    for (const Effect* effect : effects_[row]) add(totals, effect->total, effect->amount);
  }

  std::vector<Case> named(const LiteralsByTotals& ways) {
    std::vector<Case> cases;
    for (const auto& [totals, literals] : ways)
      cases.push_back({totals, ways.size() == 1 ? repair::kTrue : circuit_->any_of(literals)});
    return cases;
  }

  // Unless the two are linked, every pair of their cases occurs.
  std::vector<Case> combined(std::span<const Case> before, std::span<const Case> step, bool are_linked) {
    LiteralsByTotals ways;
    for (const Case& first : before) {
      decider_->space().budget().check();
      for (const Case& second : step) {
        const Literal both = circuit_->both(first.literal, second.literal);
        // To tell would take a hard search. A case that no solution has does no harm.
        if (are_linked && !circuit_->has_long_sum(both) && !decider_->is_possible(both)) continue;
        Totals totals = first.totals;
        for (std::size_t i = 0; i < totals.size(); ++i) add(totals, i, second.totals[i]);
        ways[std::move(totals)].push_back(both);
      }
      check_cases(ways.size(), *construct_);
      check_case_rows(std::max<std::size_t>(circuit_->gates(), ways.size() * first.totals.size()),
                      *construct_);
    }
    return named(ways);
  }

  // The semiring of the values that the totals can take, each with the outcomes that give it.
  struct PartialSums {
    void add(repair::Outcome outcome) {
      if (!seen.emplace(outcome.begin(), outcome.end()).second) return;
      Totals totals(lister->tally_->is_flag.size());
      std::vector<Literal> conjuncts;
      for (const repair::Index row : outcome) lister->add_row(totals, row);
      for (const repair::Index row : is_one_block && !outcome.empty() ? outcome : rows)
        conjuncts.push_back(lister->tally_->rows[row] * (std::ranges::binary_search(outcome, row) ? 1 : -1));
      ways[std::move(totals)].push_back(lister->circuit_->all_of(conjuncts));
      check_case_rows(ways.size() * lister->tally_->is_flag.size(), *lister->construct_);
    }

    CaseLister* lister = nullptr;
    std::span<const repair::Index> rows;
    bool is_one_block = false;  // Then the row that is present rules the others out.
    std::set<std::vector<repair::Index>> seen;
    LiteralsByTotals ways;
  };

  // Where the outcomes of a factor are too many, its rows are taken one by one.
  std::vector<Case> cases_in(repair::Factors& factors, repair::Index set) {
    const std::span<const repair::Index> rows = factors.sets()[set];
    if (PartialSums sums{this, rows, factors.is_one_block(set)}; factors.fold(set, sums))
      return named(sums.ways);

    const Totals nothing(tally_->is_flag.size());
    std::vector<Case> cases{{nothing}};
    for (const repair::Index row : rows) {
      Totals alone = nothing;
      add_row(alone, row);
      if (alone != nothing)
        cases = combined(cases, std::array{Case{alone, tally_->rows[row]}, Case{nothing, -tally_->rows[row]}},
                         true);
    }
    return cases;
  }

  repair::Decider* decider_;
  repair::Circuit* circuit_;
  const Tally* tally_;
  const algebra::Construct* construct_;
  repair::Lists<const Effect*> effects_;  // By row.
};

}  // namespace

std::vector<Case> cases_of(repair::Decider& decider, const Tally& tally,
                           const algebra::Construct& construct) {
  return CaseLister(decider, tally, construct).run();
}

void check_cases(std::size_t count, const algebra::Construct& construct) {
  constexpr std::size_t kMost = 100'000;
  if (count > kMost) fail_on_cases(construct);
}

void check_case_rows(std::size_t count, const algebra::Construct& construct) {
  constexpr std::size_t kMost = 20'000'000;
  if (count > kMost) fail_on_cases(construct);
}

}  // namespace credence::lineage
