// Joins under keys, most of which the engine decides by itself, and near misses, which it must not.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "property/random_system.h"
#include "property/trial.h"
#include "reference/sqlite.h"

namespace property {
namespace {

reference::Constraint unique_first(const std::string& table, std::size_t key_width) {
  reference::Constraint key{
      fmt::format("unique {}({})", table.back(), key_width == 1 ? "a" : "a, b"), {}, {table}};
  for (std::size_t other = key_width; other < arity(table); ++other) {
    reference::Implication& pair = key.meaning.emplace_back();
    for (const char* value : {"u?", "v?"}) {
      reference::Atom& atom = pair.antecedent.atoms.emplace_back(reference::Atom{table, {}});
      for (std::size_t i = 0; i < arity(table); ++i) {
        const std::string name = i == other ? value : "_";
        atom.terms.push_back({i < key_width ? fmt::format("x{}", i) : name, {}});
      }
    }
    pair.disjuncts = {{{}, {{"=", {"u?", {}}, {"v?", {}}}}}};
  }
  return key;
}

reference::System keyed_system(support::Dice& dice) {
  reference::Peer peer{"p0"};
  for (const std::string table : {"p0.r", "p0.s", "p0.t"}) {
    for (std::size_t n = dice.between(2, 4); n > 0; --n) {
      reference::Tuple row(arity(table));
      for (reference::Cell& cell : row) cell = dice.chance(8) ? reference::Cell() : dice.between(1, 2);
      peer.stored[table].insert(row);
    }
    if (dice.chance(15)) continue;
    reference::Constraint& key =
        peer.constraints.emplace_back(unique_first(table, dice.between(1, arity(table) - 1)));
    if (!key.text.ends_with("(a)") || dice.chance(50)) continue;
    key.text.replace(0, key.text.find(' '), "primary key");
    reference::Atom row{table, std::vector<reference::Term>(arity(table), {"_", {}})};
    row.terms.front().name = "x";
    key.meaning.push_back({{{row}, {}}, {{{}, {{"is not null", {"x", {}}, {}}}}}});
  }
  return {peer};
}

std::string join_query(support::Dice& dice) {
  std::vector<std::string> tables{"r", "s", "t"};
  std::ranges::rotate(tables, tables.begin() + static_cast<int>(dice.below(3)));
  tables.resize(dice.between(1, 3));
  const auto any_column = [&](std::size_t among) {
    const std::string& table = tables[dice.below(among)];
    return fmt::format("{}.{}", table, std::string_view("abc")[dice.below(arity(table))]);
  };
  std::vector<std::string> conditions;
  for (std::size_t i = 1; i < tables.size(); ++i) {
    if (dice.chance(95)) conditions.push_back(fmt::format("{} = {}.a", any_column(i), tables[i]));
    if (dice.chance(tables[i] == "t" ? 50 : 10))
      conditions.push_back(fmt::format("{} = {}.b", any_column(i), tables[i]));
  }
  while (conditions.empty() || dice.chance(25))
    conditions.push_back(any_column(tables.size()) + dice.pick({" = 1", " <> 1", " > 0", " in (1, 2)"}));
  std::vector<std::string> outputs{dice.chance(20) ? "7" : any_column(tables.size())};
  while (dice.chance(30)) outputs.push_back(any_column(tables.size()) + (dice.chance(15) ? " / 3" : ""));
  return fmt::format("select {} from {} where {}", fmt::join(outputs, ", "), fmt::join(tables, ", "),
                     fmt::join(conditions, " and "));
}

reference::Tuples in_all(const std::set<reference::Instance>& solutions, const std::string& query) {
  reference::Tuples certain = reference::run_sql(query, *solutions.begin());
  for (const reference::Instance& solution : solutions) {
    const reference::Tuples here = reference::run_sql(query, solution);
    std::erase_if(certain, [&](const reference::Tuple& row) { return !here.contains(row); });
  }
  return certain;
}

TEST(Property, KeyJoinsAgreeWithTheReference) {
  const credence::Options options{.memory_limit = std::uint64_t{1} << 40U,
                                  .engine = support::text_setting("CREDENCE_ENGINE", "duckdb")};
  const std::uint64_t first = support::setting("CREDENCE_SEED", 1);
  std::size_t ungrounded = 0;
  for (std::uint64_t seed = first; seed < first + support::setting("CREDENCE_SYSTEMS", 40) && !HasFailure();
       ++seed) {
    support::Dice dice(seed);
    const reference::System system = keyed_system(dice);
    const std::set<reference::Instance> solutions = reference::neighborhood_solutions(system, "p0", {});
    const credence::System opened = credence::System::parse(text_of(system), "s.cred", options);
    credence::Options without = options;
    without.disabled = {"key-joins"};
    const credence::System general = credence::System::parse(text_of(system), "s.cred", without);
    for (int i = 0; i < 4; ++i) {
      const std::string query = join_query(dice);
      SCOPED_TRACE(fmt::format("CREDENCE_SEED={}\n{}{}", seed, text_of(system), query));
      const reference::Tuples certain = in_all(solutions, query);
      const credence::Answers joined = opened.peer("p0").query(query);
      const credence::Answers grounded = general.peer("p0").query(query);
      EXPECT_EQ(tuples_of(joined.rows), certain);
      EXPECT_EQ(tuples_of(grounded.rows), certain);
      EXPECT_EQ(joined.more_possible, grounded.more_possible);
      if (solutions.size() > 1 && opened.peer("p0").plan(query).query.name == "key joins") ++ungrounded;
    }
  }
  fmt::print("{} queries on conflicts were answered without grounding\n", ungrounded);
  EXPECT_GT(ungrounded, 0);
}

}  // namespace
}  // namespace property
