#include <gtest/gtest.h>

#include "credence/credence.h"
#include "support/asking.h"
#include "support/diagnostics.h"
#include "support/dice.h"

namespace {

std::string with_clause(const std::string& clause) {
  return "peer p { table t(k integer, a integer, b integer, s text) = {(1, 4, 2, 'x'), (1, 6, 0, 'y'), (2, "
         "5, 1, 'z')};\n" +
         clause + "; trust q more; } peer q { table u(k integer); }";
}

TEST(Clauses, PointAtFaults) {
  support::expect_faults(
      {
          {with_clause("primary key t(k) prefer ^aa desc"), "unknown column 'aa'", "did you mean"},
          {with_clause("primary key t(k) prefer a + ^c"), "unknown column", ""},
          {with_clause("primary key t(k) prefer ^'a'"), "the same for every row", "without single quotes"},
          {with_clause("primary key t(k) prefer majority by ^s"), "must be a number", ""},
          {with_clause("primary key t(k) prefer a ^merge"), "cannot stand here", "the order is"},
          {with_clause("primary key t(k) ^where a > 0"), "applies to every row", "unique"},
          {with_clause("check t(^sum(a) > 0)"), "an aggregate is not allowed in check", "derived table"},
          {with_clause("check t(^a)"), "boolean", ""},
          {with_clause("check t(a ^in (select 1))"), "a subquery in check", ""},
          {with_clause("unique t(k, period(a, b) without overlaps) ^merge"), "does not go with a period key",
           ""},
          {with_clause("unique t(k, period(^a, s) without overlaps)"), "ends with text", "same type"},
          {with_clause("unique q.^u(k) prefer k"), "only on the peer's own tables", "derived table"},
          {with_clause("foreign key t(k) references q.u(k) on delete ^restrict"), "expected",
           "on delete cascade"},
          {with_clause("constraint t(a: x) -> x + ^y > 1"), "variables of the antecedent", ""},
          {with_clause("table ^c as select * from d; table d as select * from c"),
           "in a circle: p.c -> p.d -> p.c", ""},
          {with_clause("view v as select k from t; check ^v(k > 0)"), "own peer's view", ""},
          {with_clause("view v as select k from t; table d as select * from ^v"), "own peer's view", ""},
          {with_clause("view ^v(x, y) as select k from t"), "more names than columns", ""},
          {with_clause("table ^d as select k, a as k from t"), "two columns called 'k'", "AS"},
      },
      [](const std::string& text) { static_cast<void>(credence::System::parse(text)); });
}

TEST(Clauses, PointAtFaultsInReconciling) {
  support::expect_faults(
      {
          {with_clause("primary key t(k) tolerate (^k within 1)"), "tells which rows are rivals", "match"},
          {with_clause("unique t(k) where a > 0 tolerate (^a)"), "tells which rows are rivals", ""},
          {with_clause("dependency t(k -> a) tolerate (^b)"), "not on the right side", ""},
          {with_clause("primary key t(k) tolerate (^s within 1)"), "column 's' is text", "s by lower(s)"},
          {with_clause("primary key t(k) tolerate (a within ^-1)"), "cannot be negative", ""},
          {with_clause("primary key t(k) tolerate (a within ^1e999)"), "out of range", ""},
          {with_clause("primary key t(k) tolerate (a within 1 ^day)"), "expected", "within 0.01"},
          {with_clause("primary key t(k) tolerate (a by ^a + b)"), "and no other", ""},
          {with_clause("primary key t(k) tolerate (^aa)"), "aa", "did you mean"},
          {with_clause("primary key t(k) merge ^tolerate (a)"), "cannot stand here", "the order is"},
          {with_clause("dependency t(a -> b) merge; primary key t(k) tolerate (^a)"), "has merged rows by it",
           "before"},
          {with_clause("unique q.^u(k) tolerate (k)"), "only on the peer's own tables", ""},
          {with_clause("primary key t(k) prefer majority at least ^100.5%"), "more than 100%", ""},
          {with_clause("primary key t(k) prefer majority at least 0.6^"), "expected '%'", "60%"},
          {with_clause("primary key t(k) prefer a desc ^at least 60%"), "only a vote has a share", ""},
          {with_clause("primary key t(k) prefer reliable ^judged by a = 1"), "source", "reliable _file"},
          {with_clause("primary key t(k) prefer reliable s judged by ^a"), "boolean", ""},
          {with_clause("primary key t(k) prefer reliable ^_file"), "does not come from files", ""},
          {with_clause("match t(k) as m when a.a = ^c.a"), "'c' is neither", ""},
          {with_clause("match t(k) as m when a.a = b.a and a.k ^in (select k from t)"), "subquery",
           "no third"},
          {with_clause("match t(k) as m when ^a.a = a.b"), "does not compare a with b", ""},
          {with_clause("match t(k) as m when ^s = b.s"), "ambiguous", ""},
          {with_clause("match t(k) as ^s when a.a = b.a"), "has a column 's' already", ""},
          {with_clause("match t(k^, a) as m when a.a = b.a"), "expected", "source || id"},
          {with_clause("match q.^u(k) as m when a.k = b.k"), "only on the peer's own tables", ""},
          {with_clause("view v as select k from t; match ^v(k) as m when a.k = b.k"), "a view", ""},
      },
      [](const std::string& text) { static_cast<void>(credence::System::parse(text)); });
}

TEST(Clauses, TheirWordsCanStillNameColumns) {
  const credence::System system = credence::System::parse(
      "peer p { table t(k integer, reliable integer, at integer, tolerate boolean) = {(1, 1, 1, true), (1, "
      "2, 1, true), (1, 2, 2, true)};"
      "unique t(k) where k = 1 and tolerate prefer reliable desc, majority by 1 + at; }");
  const credence::Rows rows = system.peer().query("select reliable + at from t").rows;
  ASSERT_EQ(rows.size(), 1U);
  EXPECT_EQ(to_string(rows.at(0, 0)), "4");
}

TEST(Clauses, AnExpressionThatFailsNamesItsRow) {
  const std::string failing = "t(k: 1, a: 6, b: 0, s: 'y') [system.cred:1]";
  for (const bool in_sql : {false, true}) {
    support::expect_faults(
        {
            {with_clause("^check t(a / b > 0)"), failing, "NULLIF"},
            {with_clause("^unique t(a / b)"), failing, ""},
            {with_clause("^unique t(a / b) merge"), failing, ""},
            {with_clause("^unique t(k) where a / b > 0"), failing, ""},
            {with_clause("^unique t(k) prefer a / b"), failing, ""},
            {with_clause("^constraint t(k: k, a: x), t(k: k, b: y) -> x / y > 0"), failing, ""},
            {with_clause("table ^d as select a / b as c from t"), "the query of table 'd' fails", ""},
            {with_clause("table ^d(s integer) as select s from t"), "is not", "declare the column"},
        },
        [&](const std::string& text) {
          const credence::Options options{
              .engine = support::text_setting("CREDENCE_ENGINE", "duckdb"),
              .disabled = in_sql ? std::vector<std::string>{"all"} : std::vector<std::string>()};
          static_cast<void>(credence::System::parse(text, "system.cred", options).peer("p").core());
        });
  }
}

TEST(Clauses, AnEarlierConditionKeepsRowsFromAnExpression) {
  EXPECT_EQ(support::certain(with_clause("constraint t(a: x, b: y), y <> 0, x / y > 2 -> false"),
                             "select a from t"),
            "4; 6");
  EXPECT_EQ(support::certain(with_clause("unique t(a / b) where b <> 0 prefer a"), "select a from t"),
            "4; 5; 6");
}

// Over many rows, DuckDB tries the conditions of a query in whichever order it finds fastest.
TEST(Clauses, AQueryDoesNotFailOnRowsThatNoSolutionHas) {
  std::string rows = "k,updated,s\n";
  for (int k = 0; k < 60'000; ++k) {
    rows.append(std::to_string(k)).append(",,none\n");
    rows.append(std::to_string(k)).append(",1,").append(std::to_string(k % 1000)).append("\n");
  }
  const support::Folder folder;
  folder.write("t.csv", rows);
  for (const std::string clause : {"primary key t(k) prefer updated", "not null t(updated)"}) {
    for (const char* disabled : {"lookups", "resident-tables"}) {
      const credence::System system = credence::System::parse(
          R"(peer p { table t(k integer, updated integer, s text) from "t.csv"; )" + clause + "; }",
          folder.path("s.cred"), {.threads = 1, .disabled = {disabled}});
      EXPECT_EQ(support::show(system.peer().query("select count(*) from t where s::integer = 3").rows),
                "60,60")
          << clause;
    }
  }
}

TEST(Clauses, NullComesLastAndATieStaysDisputed) {
  const std::string rows =
      "peer p { table t(k text, at date, v text) = {('a', null, 'n'), ('a', '2024-01-01', 'old'), ('a', "
      "'2024-02-01', 'new'), "
      "('b', '2024-01-01', 'x'), ('b', '2024-01-01', 'y')}; ";
  EXPECT_EQ(support::certain(rows + "primary key t(k) prefer at desc; }", "select v from t"), "new");
  EXPECT_EQ(support::possible(rows + "primary key t(k) prefer at; }", "select v from t"), "old; x; y");
  EXPECT_EQ(support::certain(rows + "primary key t(k) prefer at, v desc; }", "select v from t"), "old; y");
}

TEST(Clauses, TiesInColumnsThatNothingReadsAreNotMultipliedOut) {
  std::string columns;
  std::string first;
  std::string second;
  for (int i = 0; i < 40; ++i) {
    columns += ", c" + std::to_string(i) + " integer";
    first += ", 1";
    second += ", 2";
  }
  const credence::System system =
      credence::System::parse("peer p { table t(k integer" + columns + ") = {(1" + first + "), (1" + second +
                              "), (2" + first + ")}; primary key t(k) merge; }");
  EXPECT_EQ(
      support::show(
          system.peer().query("select k, c0, c7 from t", {.answers = credence::Certainty::Possible}).rows),
      "1,1,1; 1,1,2; 1,2,1; 1,2,2; 2,1,1");
  EXPECT_EQ(system.statistics().disputed_rows, 4);
  EXPECT_EQ(system.peer().core("t").rows.size(), 1);
  EXPECT_EQ(system.peer().check().tables.front().joined, 1);
  EXPECT_EQ(support::error_of([&] { return system.peer().query("select * from t"); }).kind(),
            credence::ErrorKind::Limit);
}

TEST(Clauses, WhatIsDerivedFromAnInconsistentNeighborHasNoAnswer) {
  const std::string system =
      "peer p { table d as select * from q.t; table own(a integer) = {(1)}; } "
      "peer q { table t(a integer); trust r more; constraint r.t(_) -> false; } peer r { table t(a integer) "
      "= {(1)}; }";
  const credence::Error error =
      support::error_of([&] { return support::certain(system, "select * from d"); });
  EXPECT_EQ(error.kind(), credence::ErrorKind::Inconsistent);
  EXPECT_EQ(error.message(), "peer 'q' is inconsistent, and p.d is derived from it");
  EXPECT_EQ(support::certain(system, "select * from own"), "1");
}

}  // namespace
