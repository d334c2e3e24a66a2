#include <fmt/format.h>
#include <gtest/gtest.h>

#include "support/asking.h"

namespace credence {

namespace {

std::string rows_of(int count, const std::function<std::string(int)>& row) {
  std::string text;
  for (int i = 0; i < count; ++i) text += (i == 0 ? "" : ", ") + row(i);
  return "{" + text + "}";
}

std::string keyed_neighbor(int keys, const std::string& constraints) {
  return fmt::format(
      "peer p {{ table t(a integer, b integer); table u(a integer); trust q more; {} }} peer q {{ table t(a "
      "integer, b integer) = {}; unique t(a); }}",
      constraints, rows_of(2 * keys, [](int i) { return fmt::format("({}, {})", i / 2, i % 2); }));
}

TEST(Options, IndependentPicksDoNotMultiply) {
  const Peer peer =
      System::parse(keyed_neighbor(300, "import q.t into t;")).peer("p", {.transport = Transport::Solutions});
  EXPECT_EQ(support::show(peer.query("select count(*), sum(b) from t").rows), "300,300,0,300");
  EXPECT_EQ(peer.count_solutions().size(), 91);  // The digits of 2 to the 300th.
}

TEST(Options, LinkedPicksStopAtTheLimit) {
  const System system = System::parse(keyed_neighbor(11, "constraint q.t(_, b) -> u(b);"));
  const Error error =
      support::error_of([&] { return system.peer("p", {.transport = Transport::Solutions}).core(); });
  EXPECT_EQ(error.kind(), ErrorKind::Limit);
  EXPECT_EQ(support::show(system.peer("p").core("u").rows), "");
}

TEST(Options, TheMajorityWinsInALargeGroup) {
  const std::string rows =
      rows_of(3000, [](int i) { return fmt::format("({}, 0, {})", i, i < 3 ? -1 : i / 2); });
  for (const char* more : {"",
                           "unique t(a); constraint t(5, _, _), t(7, _, _) -> false; constraint t(5, _, _), "
                           "t(9, _, _) -> false;"}) {
    const System system = System::parse(fmt::format(
        "peer p {{ table t(a integer, b integer, c integer) = {}; dependency t(b -> c); {} }}", rows, more));
    EXPECT_EQ(support::show(system.peer("p", {.repair = RepairKind::Cardinality})
                                .query("select a from t", {.answers = Certainty::Possible})
                                .rows),
              "0; 1; 2");
  }
}

TEST(Options, WhatDoesNotGoTogetherIsRefused) {
  const System system = System::parse("peer p { table t(a integer); }");
  EXPECT_EQ(support::error_of([&] {
              return system.peer("p", {.trust = TrustKind::Soft, .transport = Transport::All});
            }).kind(),
            ErrorKind::Usage);
  EXPECT_EQ(support::error_of([&] {
              return system.peer("p", {.transport = Transport::All}).solutions({.neighborhood = true});
            }).kind(),
            ErrorKind::Usage);
}

TEST(Limits, TheBoundStopsGrowing) {
  const auto kind_for = [](const std::string& constraint, RepairKind repair) {
    const System system = System::parse(fmt::format(
        "peer p {{ table n(a integer) = {}; table t(a integer, b integer, c integer); constraint {}; }}",
        rows_of(4000, [](int i) { return fmt::format("({})", i); }), constraint));
    return support::error_of([&] { return system.peer("p", {.repair = repair}).core(); }).kind();
  };
  EXPECT_EQ(kind_for("n(x), n(y), n(z) -> t(x, y, z)", RepairKind::NullBased), ErrorKind::Limit);
  EXPECT_EQ(kind_for("n(x), n(y), n(z) -> x = y or y = z", RepairKind::NullBased), ErrorKind::Limit);
  EXPECT_EQ(kind_for("n(_), n(_) -> t(1, 1, 1)", RepairKind::NullBased), ErrorKind::Limit);
  EXPECT_EQ(kind_for("n(x) -> t(x, _, _)", RepairKind::Delta), ErrorKind::Limit);
}

}  // namespace

}  // namespace credence
