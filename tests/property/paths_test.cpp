// Tables too large for the reference, on which the in-memory paths must agree with the general one in SQL.
// They have long runs of one key, sparse and dense keys, repeated rows and several blocks of rows.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/asking.h"
#include "support/dice.h"

namespace property {
namespace {

std::string random_csv(support::Dice& dice, std::size_t rows, std::size_t stride) {
  std::string text = "k,a,b\n";
  const auto cell = [&](std::size_t value) { return dice.chance(2) ? "" : std::to_string(value); };
  for (std::size_t i = 0; i < rows; ++i) {
    const std::size_t key = dice.chance(3) ? 0 : dice.below(rows);
    const std::string row = cell(key * stride) + "," + cell(dice.chance(90) ? key % 7 : dice.below(7)) + "," +
                            std::to_string(dice.below(2)) + "\n";
    text += dice.chance(5) ? row + row : row;
  }
  return text;
}

TEST(Paths, InMemoryAndInSqlAgree) {
  for (std::uint64_t seed = 1; seed <= support::setting("CREDENCE_SYSTEMS", 8); ++seed) {
    support::Dice dice(seed);
    const support::Folder folder;
    const auto stride = dice.pick<std::size_t>({1, 1, 1'000'003});
    for (const char* name : {"r.csv", "s.csv", "t.csv"}) folder.write(name, random_csv(dice, 1500, stride));
    const std::string last =
        dice.pick({"import q.t into r", "constraint q.t(k, a, 0) -> s(k, a, _)", "not null s(a)"});
    const std::string trust = dice.pick({"more", "same"});
    // A fixed neighbor's rows must not contradict the key, or there would be nothing to compare.
    const std::string key = trust == "more" && last.starts_with("import")
                                ? "dependency r(k -> a)"
                                : dice.pick({"primary key r(k)", "dependency r(k -> a)", "unique r(k, b)"});
    const std::string system = fmt::format(
        R"(peer p {{
             table r{0} from "r.csv"; table s{0} from "s.csv"; trust q {1};
             {2}; foreign key s(k) references r(k); constraint r(k, a, _), q.t(k, c, 1) -> a = c; {3};
           }}
           peer q {{ table t{0} from "t.csv"; dependency t(k -> a, b); }})",
        fmt::format("(k {}, a integer, b integer)",
                    std::array{"integer", "text", "integer", "double"}.at(seed % 4)),
        trust, key, last);
    SCOPED_TRACE(system);
    const credence::Peer in_memory = credence::System::parse(system, folder.path("s.cred")).peer("p");
    const credence::Peer in_sql =
        credence::System::parse(system, folder.path("s.cred"), {.memory_limit = 1ULL << 40U}).peer("p");
    for (const char* query : {"select * from r", "select r.a, s.k from r join s using (k)",
                              "select a, count(*) from s where b = 0 group by a"}) {
      const credence::QueryOptions labelled{.answers = credence::Certainty::Labelled};
      EXPECT_EQ(support::show(in_memory.query(query, labelled).rows),
                support::show(in_sql.query(query, labelled).rows))
          << query;
    }
  }
}

// The reference's tables are too small for anything to be sorted.
TEST(Paths, SortedInequalitiesFindThePairsThatTryingAllFinds) {
  for (std::uint64_t seed = 1; seed <= support::setting("CREDENCE_SYSTEMS", 24); ++seed) {
    support::Dice dice(seed);
    const std::string type = std::array{"integer", "text", "double", "decimal(6, 1)"}.at(seed % 4);
    std::string rows = "id,k,a,b\n";
    const auto cell = [&](int value) { return dice.chance(3) ? "" : std::to_string(value); };
    for (int id = 0; id < 300; ++id) {
      const auto a = static_cast<int>(dice.below(400)) - 200;
      rows +=
          fmt::format("{},{},{},{}\n", id, cell(id % 3), cell(a), cell(a + static_cast<int>(dice.below(5))));
    }
    const support::Folder folder;
    folder.write("r.csv", rows);
    const auto order = [&] { return dice.pick({"<", "<=", ">", ">="}); };
    const auto constraint = dice.pick<std::string>(
        {fmt::format("r(_, k, a, b), r(_, k, c, d), a {} c -> b {} d", order(), order()),
         fmt::format("r(_, k, a?, b?), r(_, k, c?, d?), a? {} c? -> b? {} d?", order(), order()),
         fmt::format("r(i, k, a, b), r(j, k, c, d), i != j, a {} d, c {} b -> false", order(), order()),
         "r(i, _, a, b), r(j, _, c, d), i != j, a < d, c < b -> false",
         "r(i, k, a, b), r(j, k, c, d) -> i = j or a >= d or c >= b"});
    const std::string system = fmt::format(
        R"(peer p {{ table r(id integer, k integer, a {0}, b {0}) from "r.csv"; constraint {1}; }})", type,
        constraint);
    SCOPED_TRACE(system);
    const auto without = [&](std::vector<std::string> disabled) {
      const credence::System opened =
          credence::System::parse(system, folder.path("s.cred"), {.disabled = std::move(disabled)});
      const std::string answers = support::show(
          opened.peer().query("select id from r", {.answers = credence::Certainty::Labelled}).rows);
      const std::string rivals = support::show(opened.peer().query("select * from credence.rivals").rows);
      return fmt::format("{} of size {} with {}", answers, opened.statistics().ground_size, rivals);
    };
    EXPECT_EQ(without({}), without({"sorted-inequalities"}));
  }
}

// Some rows are there twice, some conflict with themselves, and a foreign key may insert others.
TEST(Paths, BicliquesHaveTheSolutionsOfTheirPairs) {
  for (std::uint64_t seed = 1; seed <= support::setting("CREDENCE_SYSTEMS", 24); ++seed) {
    support::Dice dice(seed);
    const support::Folder folder;
    for (const char* table : {"r.csv", "s.csv"}) {
      std::string rows = "id,k,a,b\n";
      const auto cell = [&](std::size_t value) { return dice.chance(3) ? "" : std::to_string(value); };
      for (std::size_t id = 0; id < 80; ++id) {
        const std::size_t a = dice.below(100);
        const std::string row = fmt::format("{},{},{},{}\n", id + dice.below(2), cell(id % 2), cell(a),
                                            cell((a / 10) + (dice.chance(8) ? dice.below(3) : 1)));
        rows += dice.chance(5) ? row + row : row;
      }
      folder.write(table, rows);
    }
    const std::string system = fmt::format(
        R"(peer p {{ table r(id integer, k integer, a {0}, b {0}) from "r.csv";
                     table s(id integer, k integer, a {0}, b {0}) from "s.csv"; constraint {1}; {2} }})",
        dice.pick({"integer", "double"}),
        dice.pick({"r(_, k, a, b), r(_, k, c, d), a > c -> b >= d",
                   "r(_, k, a, b), s(_, k, c, d), a > c -> b >= d",
                   "r(_, k, a, b), r(_, k, c, d), a <= d, c <= b -> false"}),
        dice.pick({"", "primary key r(id);", "foreign key s(id, k, a, b) references r(id, k, a, b);"}));
    SCOPED_TRACE(system);
    const auto without = [&](std::vector<std::string> disabled) {
      const credence::Peer peer =
          credence::System::parse(system, folder.path("s.cred"), {.disabled = std::move(disabled)}).peer();
      return support::show(peer.query("select * from r", {.answers = credence::Certainty::Labelled}).rows) +
             support::show(peer.query("select k, count(*) from r group by k").rows);
    };
    EXPECT_EQ(without({}), without({"bicliques"}));
  }
}

TEST(Paths, PeriodsAreSweptAsTheirPairsAreFoundInSql) {
  for (std::uint64_t seed = 1; seed <= support::setting("CREDENCE_SYSTEMS", 12); ++seed) {
    support::Dice dice(seed);
    std::string rows = "id,k,a,b\n";
    const auto cell = [&](std::size_t value) { return dice.chance(1) ? "" : std::to_string(value); };
    for (int i = 0; i < 200; ++i) {
      const std::size_t start = 10 + dice.below(80);
      const std::string row = fmt::format("{},{},{},{}\n", dice.below(2), cell(dice.below(8)), cell(start),
                                          cell(start + dice.below(5) - 1));
      rows += dice.chance(5) ? row + row : row;
    }
    const support::Folder folder;
    folder.write("r.csv", rows);
    const auto answers = [&, key = dice.pick(
                                 {"primary key r(k, period({}, b) without overlaps)",
                                  "unique r(k, period({}, b) without overlaps)",
                                  "unique r(k, id, period({}, b) without overlaps) nulls not distinct"})](
                             const char* start, std::vector<std::string> disabled) {
      const std::string system = fmt::format(
          R"(peer p {{ table r(id integer, k integer, a {0}, b {0}) from "r.csv"; {1}; }})",
          std::array{"integer", "text", "double"}.at(seed % 3), fmt::format(fmt::runtime(key), start));
      const credence::Peer peer =
          credence::System::parse(system, folder.path("s.cred"), {.disabled = std::move(disabled)}).peer();
      return support::show(peer.query("select * from r", {.answers = credence::Certainty::Labelled}).rows) +
             support::show(peer.query("select k, count(*) from r group by k").rows);
    };
    const std::string in_sql = answers("coalesce(a, a)", {});
    EXPECT_EQ(answers("a", {}), in_sql) << seed;
    EXPECT_EQ(answers("a", {"sorted-inequalities"}), in_sql) << seed;
  }
}

TEST(Paths, PeriodsThatAllOverlapAreOneBlock) {
  std::string rows;
  for (int i = 0; i < 1000; ++i) rows += fmt::format("(1, {}, {}),", i, 1000 + i);
  const credence::System system =
      credence::System::parse("peer p { table r(k integer, a integer, b integer) = {" + rows +
                              "}; unique r(k, period(a, b) without overlaps); }");
  EXPECT_EQ(support::show(system.peer().query("select count(*), min(a) from r").rows), "1,1,0,999");
  EXPECT_EQ(system.statistics().ground_size, 1000);
}

TEST(Paths, GroupsThatAreRepairedSideBySideWarnAndFailInOrder) {
  const support::Folder folder;
  folder.write("a.csv", "k,v\n1,1\n1,2\n,\n2,2\n");
  folder.write("b.csv", "k,v\n,\n,\n2,3\n");
  folder.write("c.csv", "k,v\n1,one\n");
  folder.write("d.csv", "k,v\n1,two\n");
  std::string system = "peer p {";
  for (const char name : std::string("abcd"))
    system += fmt::format(R"(table {0}(k integer, v integer) from "{0}.csv"; primary key {0}(k);)", name);
  std::vector<std::string> told;
  const credence::System opened = credence::System::parse(
      system + "}", folder.path("s.cred"),
      {.on_warning = [&](const std::string& warning) { told.push_back(warning); }, .threads = 4});
  EXPECT_EQ(support::show(opened.peer().query("select b.v from b join a using (k)").rows), "3");
  EXPECT_EQ(opened.statistics().rows, 4);
  EXPECT_EQ(opened.statistics().groups, 2);
  ASSERT_EQ(told.size(), 2);
  EXPECT_NE(told[0].find("a.csv"), std::string::npos);
  const credence::Error error = support::error_of([&] { return opened.peer().query("select 1 from d, c"); });
  EXPECT_NE(error.message().find("one"), std::string::npos) << error.message();
}

TEST(Paths, ManyDerivationsOfFewAnswersAreMergedInTheEngine) {
  std::string rows;
  for (int i = 0; i < 200; ++i) rows += fmt::format("({}, {}),", i / 2, i % 3);
  const std::string system = "peer p { table r(k integer, v integer) = {" + rows + "}; primary key r(k); }";
  // Keys hold the values {0, 1}, {2, 0} or {1, 2}, so any one value can be avoided, but no two.
  EXPECT_EQ(support::certain(system, "select a.v < b.v from r a, r b"), "false; true");
  const credence::System opened = credence::System::parse(system);
  EXPECT_EQ(support::show(opened.peer().query("select a.v from r a, r b").rows), "");
  EXPECT_EQ(opened.statistics().derivations, 3) << "of 40,000, one for each value should be left";
}

}  // namespace
}  // namespace property
