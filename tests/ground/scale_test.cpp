// Shapes too large for the reference, with answers that follow from how they are built. Grounded naively,
// most of them would not finish.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "support/asking.h"

namespace {

using support::certain;
using support::possible;

template <class Row>
std::string rows(int count, Row row) {
  std::string text = "{";
  for (int i = 0; i < count; ++i) text += "(" + row(i) + "),";
  return text + "}";
}

// Both grounders must be frugal.
const std::array<credence::Options, 2>& both_grounders() {
  static const std::array<credence::Options, 2> options{{{}, {.disabled = {"ground-in-memory"}}}};
  return options;
}

credence::Statistics work_for_one_key(int size, const credence::Options& options) {
  const std::string text =
      fmt::format("peer p {{ table r(k integer, v integer) = {}; constraint r(k, a), r(k, b) -> a = b; }}",
                  rows(size, [](int i) { return fmt::format("1, {}", i); }));
  const credence::System system = credence::System::parse(text, "s.cred", options);
  EXPECT_EQ(system.peer().query("q(v) :- r(_, v).", {.count_disputed = true}).disputed, size);
  EXPECT_EQ(support::show(system.peer().query("q(k) :- r(k, _).").rows), "1");
  return system.statistics();
}

TEST(Scale, AKeyGroupCostsItsSize) {
  for (const credence::Options& options : both_grounders()) {
    const credence::Statistics work = work_for_one_key(30'000, options);
    EXPECT_EQ(work.ground_size, 30'000);
    EXPECT_LE(work.solver_calls, 1);
  }
  EXPECT_EQ(work_for_one_key(100, {.disabled = {"key-blocks", "bicliques"}}).ground_size, 2 * 100 * 99)
      << "pairs cost the square";
}

// The lower salaries pay the higher rate, so each of them conflicts with each of the others.
TEST(Scale, RowsWithTheSameOpponentsAreOneSide) {
  const std::string text = fmt::format(
      "peer p {{ table tax(salary integer, rate integer) = {};"
      "constraint tax(a, r), tax(b, q), a > b -> r >= q; }}",
      rows(1000, [](int i) { return fmt::format("{}, {}", i, i < 400 ? 2 : 1); }));
  const credence::System system = credence::System::parse(text);
  EXPECT_EQ(support::show(system.peer().query("select count(*) from tax").rows), "400,600");
  EXPECT_EQ(system.statistics().ground_size, 1000);
  EXPECT_EQ(system.statistics().solver_calls, 0) << "as twins the sides are two rows, and those are listed";
}

// A key's rows have the values from 1 on, and the first is there twice. Some keys have too many to be listed.
TEST(Scale, KeysAndComponentsAreSharedOutAmongThreads) {
  std::string stored;
  int undisputed = 0;
  int greatest_sum = 0;
  constexpr int kKeys = 10'007;
  for (int key = 0; key < kKeys; ++key) {
    const int values = key % 5000 == 1 ? 70 : 1 + (key % 4);
    for (int value = 0; value <= values; ++value) stored += fmt::format("({}, {}),", key, std::max(value, 1));
    undisputed += values == 1 ? 1 : 0;
    greatest_sum += values;
  }
  const std::string text =
      fmt::format("peer p {{ table r(k integer, v integer) = {{{}}}; dependency r(k -> v); }}", stored);
  for (const unsigned threads : {1U, 7U}) {
    const credence::System system = credence::System::parse(text, "s.cred", {.threads = threads});
    EXPECT_EQ(system.peer().core("r").rows.size(), undisputed);
    EXPECT_EQ(support::show(system.peer().query("select sum(v) from r").rows),
              fmt::format("{},{}", kKeys, greatest_sum));
    EXPECT_GT(system.statistics().disputed_rows, 20'000) << "fewer would be left to one thread";
  }
}

TEST(Scale, ManyReferencesToOneMissingRowStandOrFallTogether) {
  const std::string text = fmt::format(
      "peer p {{ table child(id integer, k integer) = {}; table parent(k integer, v text);"
      "foreign key child(k) references parent(k); }}",
      rows(30'000, [](int i) { return fmt::format("{}, 7", i); }));
  for (const credence::Options& options : both_grounders()) {
    const credence::System system = credence::System::parse(text, "s.cred", options);
    EXPECT_EQ(system.peer().solutions().size(), 2);
    EXPECT_EQ(system.statistics().ground_size, 30'001);
    EXPECT_EQ(system.statistics().solver_calls, 0) << "as twins they are one row, and that is listed";
  }
}

TEST(Scale, RowsInNoConflictAreNotGrounded) {
  const std::string text = fmt::format(
      "peer p {{ table child(id integer, k integer) = {}; table parent(k integer) = {}; foreign key child(k) "
      "references parent(k); }}",
      rows(1001, [](int i) { return fmt::format("{0}, {0}", i); }),
      rows(1000, [](int i) { return std::to_string(i); }));
  const auto ground_size = [&](const credence::Options& options) {
    const credence::System system = credence::System::parse(text, "s.cred", options);
    EXPECT_EQ(system.peer().core("child").rows.size(), 1000);
    return system.statistics().ground_size;
  };
  for (const credence::Options& options : both_grounders()) EXPECT_EQ(ground_size(options), 2);
  EXPECT_EQ(ground_size({.disabled = {"touched-rows"}}), 2002);
}

// Longer than the rounds that grounding spends before it hands every row to the solver.
TEST(Scale, ADeletionRunsDownALongChain) {
  const std::string system = fmt::format(
      "peer p {{ table e(id integer, boss integer) = {}; not null e(boss); foreign key e(boss) references "
      "e(id); }}",
      rows(2000, [](int i) { return fmt::format("{}, {}", i, i == 3 ? -1 : std::max(i - 1, 0)); }));
  EXPECT_EQ(certain(system, "q(x) :- e(x, _)."), "0; 1; 2");
  EXPECT_EQ(possible(system, "q(x) :- e(x, _)."), "0; 1; 2");
}

TEST(Scale, TheBoundFollowsARecursiveConstraintToItsEnd) {
  const std::string system = fmt::format(
      "peer p {{ table reached(a integer); trust q more; import q.start into reached;"
      "constraint reached(x), q.edge(x, y) -> reached(y); }}"
      "peer q {{ table start(a integer) = {{(0)}}; table edge(a integer, b integer) = {}; }}",
      rows(40, [](int i) { return fmt::format("{}, {}", i, i + 1); }));
  EXPECT_EQ(certain(system, "q(x) :- reached(x), x > 38."), "39; 40");
}

// A ring of references may be kept or dropped only as a whole, and nothing but the ban calls for dropping it.
TEST(Scale, ACycleThroughExistentialsDoesNotExcuseItsOwnDeletion) {
  const std::string system = fmt::format(
      "peer p {{ table e(id integer, next integer) = {}; table ban(id integer) = {{(0)}}; not null e(next);"
      "foreign key e(next) references e(id); constraint e(x, _), ban(x) -> false; }}",
      rows(100, [](int i) { return fmt::format("{}, {}", i, (i + 1) % 100); }));
  EXPECT_EQ(credence::System::parse(system).peer().solutions().size(), 2);
  EXPECT_EQ(certain(system, "q :- e(50, _). q :- ban(0)."), "yes");
}

}  // namespace
