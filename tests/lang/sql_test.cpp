#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/asking.h"
#include "support/diagnostics.h"

namespace {

using support::certain;
using support::possible;

constexpr std::string_view kShop = R"(
  peer shop {
    table Item(Id integer, kind text, price decimal(8, 2), weight double, since date) = {
      (1, 'lamp', 10.10, 0.5, '2024-01-01'), (1, 'lamp', 12.20, 0.25, '2023-05-05'),
      (2, 'lamp', 5.05, 1, '2024-02-02'), (2, 'lamp', 5.05, 1, '2024-02-02'),
      (3, 'desk', 99.99, 8, null), (3, 'sofa', 200, 30, '2020-01-01'), (4, 'rug', null, 2, null)};
    table seen(id integer) = {(2), (2), (9)};
    primary key item(id);
  }
  peer other { table t(a integer); })";

std::string columns_of(std::string_view query) {
  std::string names;
  const credence::Rows rows = credence::System::parse(kShop).peer("shop").query(query).rows;
  for (const credence::Column& column : rows.columns()) names += column.name + " ";
  return names;
}

TEST(Sql, RefusesWhatItCannotAnswerAndPointsAtIt) {
  support::expect_faults(
      {
          {"select ^(select price from item) from seen", "more than one row", "LIMIT 1"},
          {"select id from item where kind ^similar to 'l%'", "SIMILAR TO", "LIKE"},
          {"select ^array[1]", "ARRAY", "docs/sql.md"},
          {"select 1::^xml", "the type 'xml'", "the types are"},
          {"select ^interval '1 day'", "an interval as a result", "extract"},
      },
      [](const std::string& query) { certain(kShop, query); });
}

TEST(Sql, ReadsThePeersTablesAndNothingMore) {
  support::expect_faults(
      {
          {"^delete from item", "DELETE is not supported", "one SELECT"},
          {"^copy (select 1) to 'out.csv'", "COPY is not supported", "one SELECT"},
          {"^set threads = 1", "SET is not supported", "one SELECT"},
          {"select 1; ^drop table t1", "a second statement", "one SELECT"},
          {"with ^gone as (delete from item returning *) select 1", "that writes", "nothing is ever written"},
          {"select 1 ^into copy", "SELECT INTO", "nothing is ever written"},
          {"select 1 from item ^for update", "FOR UPDATE", "nothing is ever written"},
          {"select * from ^read_csv('data.csv')", "the table function read_csv", "nothing more"},
          {"select * from ^credence_source()", "the table function", "nothing more"},
          {"select * from ^\"data.csv\"", "unknown table", "Item"},
          {"select * from ^t1", "unknown table 't1'", ""},
          {"select * from ^main.tables", "unknown peer", ""},
          {"select * from ^other.t", "only its own tables", "--peer other"},
          {"select ^random()", "the function random", "nothing but the peer's tables"},
          {"select ^current_setting('threads') from item", "the function current_setting", "nothing but"},
          {"select ^getenv('HOME')", "the function getenv", ""},
          {"select ^main.lower('A')", "the function main.lower", ""},
          {"select ^user from item", "USER", "nothing but the peer's tables"},
      },
      [](const std::string& query) { certain(kShop, query); });
}

TEST(Sql, PointsAtMistakes) {
  support::expect_faults(
      {
          {"select id\nfrom item where ^from", "syntax error", "one SELECT"},
          {"select ^prize from item", "unknown column 'prize'", "did you mean 'price'"},
          {"select ^id from item, seen", "ambiguous", "item.id or seen.id"},
          {"select ^item.id from item i", "not in the FROM list", "did you mean 'i'"},
          {"select 1 from item, ^item", "twice", "alias"},
          {"select id from item where kind ^= 1", "unlike types", "cast"},
          {"select id from item where id ^= 'one'", "'one' is not a value of type integer", "type"},
          {"select id from item where ^id", "expected boolean", "cast"},
          {"select ^kind, count(*) from item", "neither in GROUP BY", "GROUP BY"},
          {"select id from item where ^count(*) > 1", "not allowed here", "subquery"},
          {"select id from item order by ^2", "not the position", "1 column"},
          {"select id, kind from item ^union select id from seen", "2 and 1 columns", "same number"},
          {"select ^lower(id) from item", "lower(integer)", "cast"},
      },
      [](const std::string& query) { certain(kShop, query); });
}

TEST(Sql, RefusesWhatWouldBlowUp) {
  std::string chain = "select 1";
  std::string doubling = "with w0 as (select 1 as a)";
  for (int i = 0; i < 100'000; ++i) chain += "+1";
  for (int i = 1; i < 50; ++i)
    doubling += fmt::format(", w{} as (select x.a from w{} x, w{} y)", i, i - 1, i - 1);
  for (const std::string& query :
       {chain, chain.substr(0, 3000), doubling + " table w49", "select " + std::string(9000, '(')}) {
    EXPECT_EQ(support::error_of([&] { return certain(kShop, query); }).kind(), credence::ErrorKind::Limit);
  }
}

TEST(Sql, AnAnswerCanBeCertainThoughTheStoredRowsLackIt) {
  const std::string_view query =
      "select a.id from item a where not exists (select from item b where b.id = a.id and b.price <> "
      "a.price)";
  EXPECT_EQ(certain(kShop, query), "1; 2; 3; 4");
}

TEST(Sql, GivesExactRanges) {
  EXPECT_EQ(certain(kShop,
                    "select count(*), count(price), count(distinct kind), sum(price), sum(weight) from item"),
            "4,4,3,3,3,3,115.14,217.25,11.25,33.5");
  EXPECT_EQ(certain(kShop, "select min(kind), max(since), min(since) filter (where id = 3) from item"),
            "desk,lamp,2024-02-02,2024-02-02,2020-01-01,NULL");
  EXPECT_EQ(certain(kShop, "select upper(kind) k, sum(price) from item group by k"),
            "LAMP,15.15,17.25; RUG,0.00,0.00");
  EXPECT_EQ(possible(kShop, "select kind, count(*) from item where id = 3 group by kind"),
            "desk,0,1; sofa,0,1");
  EXPECT_EQ(certain(kShop, "select count(*) from item group by id"), "1,1");
  EXPECT_EQ(certain(kShop, "select sum(9223372036854775807 - id) from item"),
            "36893488147419103218,36893488147419103218");
}

TEST(Sql, TheShapeOfAResultDoesNotDependOnTheData) {
  EXPECT_EQ(columns_of("select ID, count(*) as n, sum(price) from ITEM group by 1"),
            "Id n_min n_max sum_min sum_max ");
  EXPECT_EQ(columns_of("select avg(id), count(*) * 2 as twice, 7 from seen"),
            "avg_min avg_max twice_min twice_max ?column? ");
  EXPECT_EQ(certain(kShop, "select count(*), sum(id), max(id), avg(id) from seen where id > 99"),
            "0,0,0,0,NULL,NULL,NULL,NULL");
}

TEST(Sql, AnythingGoesOnRowsThatAreNotDisputed) {
  EXPECT_EQ(certain(kShop, "select round(avg(weight), 1) from item where id in (2, 4)"), "1.5,1.5");
  EXPECT_EQ(certain(kShop, "select id, (select price from item where id = seen.id) from seen"),
            "2,5.05; 9,NULL");
  EXPECT_EQ(certain(kShop, "select id, rank() over (order by id desc) from (select distinct id from item) i"),
            "1,4; 2,3; 3,2; 4,1");
}

TEST(Sql, OrderAndLimitApplyToTheAnswers) {
  EXPECT_EQ(certain(kShop, "select id, price from item order by price desc nulls last limit 1"), "2,5.05");
  EXPECT_EQ(possible(kShop, "select kind from item order by length(kind), 1 desc limit 2 offset 1"),
            "sofa; lamp");
  EXPECT_EQ(certain(kShop, "select id, sum(price) as n from item group by id order by n_max desc limit 2"),
            "3,99.99,200.00; 1,10.10,12.20");
  EXPECT_EQ(certain(kShop, "select id from item group by id order by min(weight)"), "1; 2; 4; 3");
}

TEST(Sql, LabelsSayWhichAnswersAreCertain) {
  const credence::Peer peer = credence::System::parse(kShop).peer("shop");
  const auto labelled = [&](std::string_view query) {
    return support::show(peer.query(query, {.answers = credence::Certainty::Labelled}).rows);
  };
  EXPECT_EQ(labelled("select kind from item"), "desk,disputed; lamp,certain; rug,certain; sofa,disputed");
  EXPECT_EQ(labelled("select kind, count(*) from item where kind < 'm' group by 1"),
            "desk,0,1,disputed; lamp,2,2,certain");
  EXPECT_EQ(labelled("q :- item(kind: 'sofa')."), "disputed");
}

TEST(Sql, NamesAndValuesStayText) {
  constexpr std::string_view kOdd = R"(peer p {
    table "from; ""t1"" --"("select" text, "a'; drop table t1; --" integer) = {('x''); drop table t1; --', 1), ('x''); drop table t1; --', 2), ('$1 \', 3)};
    primary key "from; ""t1"" --"("select");
  })";
  EXPECT_EQ(
      certain(
          kOdd,
          R"(select "select" as "c0 from t1; --", sum("a'; drop table t1; --") from "from; ""t1"" --" as "r1"
                             where "r1"."select" in ('x''); drop table t1; --', '$1 \') or "select" like '%''; --' group by 1)"),
      R"($1 \,3,3; x'); drop table t1; --,1,2)");
}

}  // namespace
