#include "repair/space.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "repair/enumerate/enumerate.h"
#include "repair/optimize/objective.h"
#include "repair/random_problem.h"
#include "repair/sat/conflict.h"
#include "repair/sat/decider.h"

namespace credence::repair {
namespace {

// A formula with its truth in each solution.
struct Formula {
  Literal literal = kTrue;
  std::vector<bool> truth;
};

Formula random_formula(support::Dice& dice, const std::vector<Formula>& parts, Circuit& circuit) {
  std::vector<Literal> inputs;
  std::vector<bool> truth(parts.front().truth.size(), true);
  for (auto n = dice.pick<int>({2, 2, 3, 4}); n > 0; --n) {
    const Formula part = dice.pick(parts);
    const bool negated = dice.chance(35);
    inputs.push_back(negated ? -part.literal : part.literal);
    for (std::size_t i = 0; i < truth.size(); ++i) truth[i] = truth[i] && part.truth[i] != negated;
  }
  return {circuit.all_of(inputs), truth};
}

void check_sums(support::Dice& dice, Decider& decider, const std::vector<Formula>& formulas) {
  std::vector<Weighted> terms;
  std::vector<std::int64_t> sums(formulas.front().truth.size());
  for (std::size_t n = dice.between(1, 14); n > 0; --n) {
    const Formula formula = dice.pick(formulas);
    const auto weight = dice.pick<std::int64_t>({1, 1, 1, 2, 3, 10, 1000, -1, -4});
    terms.push_back({formula.literal, weight});
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += formula.truth[i] ? weight : 0;
  }
  EXPECT_TRUE(greatest(decider, terms).value == std::ranges::max(sums));
  for (Weighted& term : terms) term.weight = -term.weight;
  EXPECT_TRUE(greatest(decider, terms).value == -std::ranges::min(sums));
}

void check_formulas(support::Dice& dice, Space& space, std::span<const Literal> rows,
                    const std::vector<Mask>& solutions) {
  std::vector<Formula> formulas;
  for (Row row = 0; row < rows.size(); ++row) {
    Formula& formula = formulas.emplace_back(Formula{rows[row], {}});
    for (const Mask solution : solutions) formula.truth.push_back(((solution >> row) & 1U) != 0);
  }
  Circuit circuit;
  for (int i = 0; i < 25; ++i) formulas.push_back(random_formula(dice, formulas, circuit));
  Decider decider(space, circuit);
  // Last first, so that the deep formulas meet a solver that has found nothing yet.
  std::ranges::reverse(formulas);
  for (const auto& [literal, truth] : formulas) {
    EXPECT_EQ(decider.is_possible(literal), std::ranges::count(truth, true) > 0);
    EXPECT_EQ(decider.is_certain(literal), std::ranges::count(truth, false) == 0);
  }
  check_sums(dice, decider, formulas);
}

std::vector<Mask> enumerated(Space& space, std::span<const Literal> rows, std::size_t limit) {
  const Enumeration enumeration(space, rows, limit);
  std::vector<Mask> found(enumeration.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (Row row = 0; row < rows.size(); ++row)
      found[i] |= enumeration.holds(rows[row], i) ? Mask{1} << row : 0;
  }
  std::ranges::sort(found);
  return found;
}

void check_problem(const Problem& problem, const std::vector<Mask>& solutions, support::Dice dice,
                   base::Shortcuts shortcuts) {
  const base::Budget budget;
  Space space(budget, shortcuts);
  const std::optional<std::vector<Literal>> rows = space.add(problem);
  ASSERT_EQ(rows.has_value(), !solutions.empty());
  if (!rows) return;
  check_formulas(dice, space, *rows, solutions);
  EXPECT_EQ(enumerated(space, *rows, 10'000), solutions);
  EXPECT_FALSE(Enumeration(space, *rows, solutions.size() - 1).complete());
}

// Brute force is the slow part, so each problem is solved once for all the settings.
void check_random_problems(const std::vector<base::Shortcuts>& settings) {
  const std::uint64_t count = support::setting("CREDENCE_PROBLEMS", 1500);
  for (std::uint64_t seed = 1; seed <= count && !testing::Test::HasFailure(); ++seed) {
    support::Dice dice(seed);
    const Problem problem = seed % 4 == 0 ? random_references(dice) : random_problem(dice);
    const std::vector<Mask> solutions = all_solutions(problem);
    for (std::size_t i = 0; i < settings.size(); ++i) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", setting " << i);
      check_problem(problem, solutions, dice, settings[i]);
    }
  }
}

TEST(Space, AgreesWithBruteForce) { check_random_problems({base::Shortcuts()}); }

// Listing decides most small problems, so each other shortcut is turned off both with it and without.
TEST(Space, AgreesWithBruteForceWithoutEachShortcut) {
  using enum base::Shortcut;
  std::vector<base::Shortcuts> settings;
  base::Shortcuts none;
  for (const base::Shortcut each : {ListSolutions, UntouchedRows, Majorities, Twins, Components,
                                    DenialReasoning, SampledSolutions, BlockCases, VariableElimination}) {
    settings.push_back(base::Shortcuts().without(each));
    if (each != ListSolutions) settings.push_back(settings.back().without(ListSolutions));
    none = none.without(each);
  }
  settings.push_back(none);
  check_random_problems(settings);
}

// Two spaces share the components, at different places, and each finds solutions of its own.
TEST(Space, AttachedComponentsAgreeWithBruteForce) {
  const base::Budget budget;
  std::shared_ptr<const Components> before = Space(budget).freeze();
  for (std::uint64_t seed = 1; seed <= support::setting("CREDENCE_PROBLEMS", 1500) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    support::Dice dice(seed);
    const Problem problem = random_problem(dice);
    Space maker(budget,
                seed % 2 == 0 ? base::Shortcuts() : base::Shortcuts().without(base::Shortcut::ListSolutions));
    std::optional<std::vector<Literal>> rows = maker.add(problem);
    if (!rows) continue;
    const std::shared_ptr<const Components> made = std::move(maker).freeze();
    Space alone(budget);
    alone.attach(made);
    check_formulas(dice, alone, *rows, all_solutions(problem));

    Space second(budget);
    second.attach(std::exchange(before, made));
    const Literal offset = second.attach(made);
    for (Literal& row : *rows) row += is_constant(row) ? 0 : offset;
    check_formulas(dice, second, *rows, all_solutions(problem));
  }
}

TEST(Conflict, IsMinimal) {
  const base::Budget budget;
  std::size_t found = 0;
  for (std::uint64_t seed = 1; seed <= 150; ++seed) {
    support::Dice dice(seed);
    const Problem whole = random_problem(dice);
    Problem problem{whole.stored, whole.constraints, whole.lists};
    for (GroundConstraint& constraint : problem.constraints)
      constraint.origin = static_cast<Index>(dice.below(4));
    const auto can_hold = [&](const Conflict& part) {
      Problem rest{.stored = problem.stored};
      for (const Row row : part.rows) {
        rest.lists.add({});
        rest.lists.add({&row, 1});
        rest.close(GroundConstraint::Kind::Rule, 1);
      }
      for (const GroundConstraint& each : problem.constraints) {
        if (std::ranges::count(part.origins, each.origin) > 0) rest.copy(problem, each);
      }
      return !all_solutions(rest).empty();
    };
    const std::optional<Conflict> conflict = minimal_conflict(problem, {0, 1, 2}, budget);
    ASSERT_EQ(can_hold(conflict.value_or(Conflict{{0, 1, 2}, {0, 1, 2, 3}})), !conflict) << seed;
    if (!conflict) continue;
    ++found;
    for (const auto list : {&Conflict::rows, &Conflict::origins}) {
      for (const Index left_out : (*conflict).*list) {
        Conflict smaller = *conflict;
        std::erase(smaller.*list, left_out);
        EXPECT_TRUE(can_hold(smaller)) << seed;
      }
    }
  }
  EXPECT_GT(found, 10);
}

// Wide gates are searched rather than walked when formulas are split into independent parts.
TEST(Decider, SeesWhatAWideGateShares) {
  constexpr Row kPairs = 50;
  Problem problem;
  problem.stored.assign(std::size_t{2} * kPairs, 1);
  for (Row row = 0; row < problem.rows(); ++row) {
    problem.lists.add({&row, 1});
    if (row % 2 == 1) problem.close(GroundConstraint::Kind::Block);
  }
  const base::Budget budget;
  Space space(budget);
  const std::vector<Literal> rows = space.add(problem).value_or(std::vector<Literal>());
  std::vector<Literal> evens;
  for (Row pair = 0; pair + 1 < kPairs; ++pair) evens.push_back(rows.at(std::size_t{2} * pair));
  Circuit circuit;
  const Literal all_evens = circuit.all_of(evens);
  Decider decider(space, circuit);
  EXPECT_FALSE(decider.is_possible(circuit.all_of(std::vector{all_evens, rows[7]})));
  EXPECT_TRUE(decider.is_possible(circuit.all_of(std::vector{all_evens, rows.back()})));
  EXPECT_TRUE(decider.is_possible(circuit.all_of(std::vector{all_evens, rows[6]})));
}

}  // namespace
}  // namespace credence::repair
