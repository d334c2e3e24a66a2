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
