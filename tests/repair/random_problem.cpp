#include "repair/random_problem.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

namespace credence::repair {
namespace {

std::vector<Row> distinct_rows(support::Dice& dice, Index rows, std::size_t most) {
  std::vector<Row> picked;
  for (; most > 0; --most) {
    const auto row = static_cast<Row>(dice.below(rows));
    if (std::ranges::find(picked, row) == picked.end()) picked.push_back(row);
  }
  return picked;
}

void add_block(support::Dice& dice, Problem& problem) {
  std::vector<Row> members;
  for (const Row row : distinct_rows(dice, problem.rows(), dice.between(2, dice.chance(15) ? 30 : 7))) {
    if (!members.empty() && dice.chance(60)) problem.lists.add(std::exchange(members, {}));
    members.push_back(row);
  }
  problem.lists.add(members);
  problem.close(GroundConstraint::Kind::Block);
}

void add_rule(support::Dice& dice, bool denies, Problem& problem) {
  const Index witnesses = denies ? 0 : dice.pick<Index>({0, 1, 1, 2, 2, 3, 5});
  for (std::size_t n = dice.between(1, 3); n > 0; --n) {
    const std::size_t size = witnesses == 0 ? dice.between(2, 3) : dice.pick<std::size_t>({0, 1, 1, 1, 1, 2});
    problem.lists.add(distinct_rows(dice, problem.rows(), size));
  }
  for (Index i = 0; i < witnesses; ++i)
    problem.lists.add(distinct_rows(dice, problem.rows(), dice.between(1, 2)));
  problem.close(GroundConstraint::Kind::Rule, witnesses);
}

void add_terms(support::Dice& dice, Problem& problem) {
  const auto costs = dice.pick<std::vector<Cost>>({{}, {}, {}, {1}, {0, 0, 1}, {1, 1, 2, 100}});
  while (!costs.empty() && problem.costs.size() < problem.rows()) problem.costs.push_back(dice.pick(costs));
  if (dice.chance(80)) return;
  while (problem.tables.size() < problem.rows()) problem.tables.push_back(static_cast<Index>(dice.below(4)));
  for (GroundConstraint& constraint : problem.constraints)
    constraint.origin = static_cast<Index>(dice.below(5));
  problem.may_change = [](Index origin, Index table) { return origin != table; };
}

// With `calling_for`, only the constraints that may change that row count.
bool satisfies(const Problem& problem, Mask present, std::optional<Row> calling_for = {}) {
  const auto has = [&](Row row) { return ((present >> row) & 1U) != 0; };
  return std::ranges::all_of(problem.constraints, [&](const GroundConstraint& constraint) {
    if (calling_for && !problem.may_call(constraint, *calling_for)) return true;
    int sides = 0;
    bool body = false;
    bool witness = false;
    for (Index list = constraint.first; list < constraint.end; ++list) {
      sides += std::ranges::any_of(problem.lists[list], has) ? 1 : 0;
      if (std::ranges::all_of(problem.lists[list], has))
        (list < constraint.witnesses ? body : witness) = true;
    }
    return constraint.is_block() ? sides <= 1 : !body || witness;
  });
}

std::vector<Mask> cheapest_changes(const Problem& problem, Mask stored) {
  std::map<Cost, std::vector<Mask>> by_cost;
  for (Mask change = 0; change < Mask{1} << problem.rows(); ++change) {
    bool is_candidate = satisfies(problem, stored ^ change);
    Cost cost = 0;
    for (Row row = 0; is_candidate && row < problem.rows(); ++row) {
      if (((change >> row) & 1U) == 0) continue;
      cost += problem.costs.empty() ? 0 : problem.costs[row];
      is_candidate = !problem.needs_callers() || !satisfies(problem, stored ^ change ^ (Mask{1} << row), row);
    }
    if (is_candidate) by_cost[cost].push_back(change);
  }
  return by_cost.empty() ? std::vector<Mask>() : by_cost.begin()->second;
}

void add_each(Problem& problem, const std::vector<Row>& rows) {
  for (const Row row : rows) problem.lists.add({&row, 1});
}

}  // namespace

Problem random_problem(support::Dice& dice) {
  Problem problem;
  const bool denies = dice.chance(30);
  problem.stored.resize(dice.between(3, 13));
  std::ranges::generate(problem.stored, [&] { return denies || dice.chance(65) ? 1 : 0; });
  for (std::size_t n = dice.between(1, 8); n > 0; --n)
    dice.chance(35) ? add_block(dice, problem) : add_rule(dice, denies, problem);
  // A strict partial order: pairs go up in number, and the set is closed under composition.
  std::set<std::pair<Row, Row>> order;
  for (auto n = dice.pick<int>({0, 0, 2, 5, 9}); n > 0; --n) {
    const std::vector<Row> pair = distinct_rows(dice, problem.rows(), 2);
    if (pair.size() == 2) order.insert(std::minmax(pair[0], pair[1]));
  }
  for (auto step = order.begin(); step != order.end(); ++step) {
    for (Row top = 0; top < problem.rows(); ++top) {
      if (order.contains({step->second, top})) order.insert({step->first, top});
    }
  }
  problem.says_less.assign(order.begin(), order.end());
  add_terms(dice, problem);
  return problem;
}

// Each stored row has a key, and may refer to earlier keys or to its own. A stub has a key, and refers to
// none.
Problem random_references(support::Dice& dice) {
  const std::size_t key_count = dice.between(2, 5);
  Problem problem;
  std::vector<std::vector<Row>> with_key(key_count);
  std::vector<std::vector<Row>> children(key_count);
  std::vector<Row> all;
  for (std::size_t n = dice.between(4, 9); n > 0; --n) {
    const std::size_t key = dice.below(key_count);
    with_key[key].push_back(all.emplace_back(problem.rows()));
    for (const std::size_t parent :
         std::set{dice.below(key + 1), dice.chance(25) ? dice.below(key + 1) : key}) {
      if (parent < key || dice.chance(10)) children[parent].push_back(problem.rows());
    }
    problem.stored.push_back(1);
  }
  for (std::size_t key = 0; key < key_count; ++key) {
    if (!children[key].empty() && (with_key[key].empty() || dice.chance(75))) {
      for (const Row row : with_key[key]) problem.says_less.emplace_back(problem.rows(), row);
      with_key[key].push_back(problem.rows());
      problem.stored.push_back(0);
    }
    if (with_key[key].size() > 1 && dice.chance(85)) {
      add_each(problem, with_key[key]);
      problem.close(GroundConstraint::Kind::Block);
    }
    if (children[key].empty()) continue;
    add_each(problem, children[key]);
    add_each(problem, with_key[key]);
    problem.close(GroundConstraint::Kind::Rule, static_cast<Index>(with_key[key].size()));
  }
  // Other keys and dependencies, in which no stub takes part.
  Problem stored{.stored = std::vector<std::uint8_t>(all.size(), 1)};
  for (std::size_t n = dice.below(4); n > 0; --n) add_block(dice, stored);
  for (const GroundConstraint& block : stored.constraints) problem.copy(stored, block);
  return problem;
}

std::vector<Mask> all_solutions(const Problem& problem) {
  Mask stored = 0;
  for (Row row = 0; row < problem.rows(); ++row) stored |= Mask{problem.stored[row]} << row;
  const std::vector<Mask> changes = cheapest_changes(problem, stored);
  std::vector<Mask> solutions;
  for (const Mask y : changes) {
    const auto is_smaller = [&](Mask x) {
      Mask unexcused = x & ~y;
      for (const auto& [less, more] : problem.says_less) {
        if ((((y & ~x) >> more) & 1U) != 0) unexcused &= ~(Mask{1} << less);
      }
      return x != y && unexcused == 0;
    };
    if (std::ranges::none_of(changes, is_smaller)) solutions.push_back(stored ^ y);
  }
  std::ranges::sort(solutions);
  return solutions;
}

}  // namespace credence::repair
