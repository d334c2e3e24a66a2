// Shapes too large for the reference, with answers that follow from how they are built. Grounded naively,
// most of them would not finish.

#include <fmt/core.h>
#include <gtest/gtest.h>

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

TEST(Scale, AKeyGroupCostsItsSize) {
  const std::string system =
      fmt::format("peer p {{ table r(k integer, v integer) = {}; constraint r(k, a), r(k, b) -> a = b; }}",
                  rows(30'000, [](int i) { return fmt::format("1, {}", i); }));
  const credence::Peer peer = credence::System::parse(system).peer();
  EXPECT_EQ(peer.query("q(v) :- r(_, v).", {.count_disputed = true}).disputed, 30'000);
  EXPECT_EQ(support::show(peer.query("q(k) :- r(k, _).").rows), "1");
}

TEST(Scale, ManyReferencesToOneMissingRowStandOrFallTogether) {
  const std::string system = fmt::format(
      "peer p {{ table child(id integer, k integer) = {}; table parent(k integer, v text);"
      "foreign key child(k) references parent(k); }}",
      rows(30'000, [](int i) { return fmt::format("{}, 7", i); }));
  EXPECT_EQ(credence::System::parse(system).peer().solutions().size(), 2);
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
