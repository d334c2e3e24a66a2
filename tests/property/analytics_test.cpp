// Analytic SQL against SQLite, which runs the query on every solution and on every order of the rows.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "property/keyed_rows.h"
#include "property/trial.h"

namespace property {
namespace {

using reference::Tuple;
using reference::Tuples;

// Returns the certain rows and the possible ones.
std::pair<Tuples, Tuples> common_and_all(const std::set<Tuples>& results) {
  Tuples certain = *results.begin();
  Tuples possible;
  for (const Tuples& result : results) {
    std::erase_if(certain, [&](const Tuple& row) { return !result.contains(row); });
    possible.insert(result.begin(), result.end());
  }
  return {certain, possible};
}

void expect_rows(const credence::Peer& peer, const std::string& query,
                 const std::pair<Tuples, Tuples>& expected) {
  SCOPED_TRACE(query);
  try {
    const credence::Answers certain = peer.query(query);
    EXPECT_EQ(tuples_of(certain.rows), expected.first);
    EXPECT_EQ(certain.more_possible, expected.first != expected.second);
    EXPECT_EQ(tuples_of(peer.query(query, {.answers = credence::Certainty::Possible}).rows), expected.second);
  } catch (const credence::Error& error) {
    ADD_FAILURE() << error.what();
  }
}

void check_ranges(support::Dice& dice, const KeyedRows& table, const credence::Peer& peer) {
  const std::string measure = random_measure(dice);
  const std::string having = dice.chance(50) ? "" : " having " + random_having(dice);
  std::map<reference::Cell, std::set<std::int64_t>> values;
  for (const Tuple& row :
       common_and_all(table.results("select g, " + measure + " from t group by g", false)).second) {
    if (const reference::Cell& value = row[1]) values[row[0]].insert(*value);
  }
  auto expected = common_and_all(table.results("select g from t group by g" + having, false));
  for (Tuples* groups : {&expected.first, &expected.second}) {
    for (const Tuple& group : std::exchange(*groups, {})) {
      const std::set<std::int64_t>& own = values[group[0]];
      groups->insert(own.empty() ? Tuple{group[0], {}, {}} : Tuple{group[0], *own.begin(), *own.rbegin()});
    }
  }
  expect_rows(peer, "select g, " + measure + " from t group by g" + having, expected);
}

void check_inner_aggregates(support::Dice& dice, const KeyedRows& table, const credence::Peer& peer) {
  const std::string query = random_inner_aggregate(dice);
  expect_rows(peer, query, common_and_all(table.results(query, false)));
}

void check_bags(support::Dice& dice, const KeyedRows& table, const credence::Peer& peer) {
  const std::string query = dice.pick({"select g from t", "select t.g from t, t u where t.v = u.k",
                                       "select g from t where v > 0 order by v"});
  std::map<Tuple, std::pair<std::size_t, std::size_t>> expected;
  std::map<Tuple, std::pair<std::size_t, std::size_t>> found;
  const std::set<Tuples> results = table.results("select g, count(*) from (" + query + ") group by g", false);
  for (const Tuple& counted : common_and_all(results).second) {
    const auto copies = [&](const Tuples& result) {
      const auto own = std::ranges::find(result, counted[0], [](const Tuple& row) { return row[0]; });
      return own == result.end() ? 0 : static_cast<std::size_t>(own->back().value_or(0));
    };
    expected[{counted[0]}] = {copies(std::ranges::min(results, {}, copies)),
                              copies(std::ranges::max(results, {}, copies))};
  }
  const credence::Rows least = peer.query(query, {.duplicates = true}).rows;
  const credence::Rows most =
      peer.query(query, {.answers = credence::Certainty::Possible, .duplicates = true}).rows;
  for (std::size_t row = 0; row < least.size(); ++row) ++found[tuple_of(least.row(row))].first;
  for (std::size_t row = 0; row < most.size(); ++row) ++found[tuple_of(most.row(row))].second;
  EXPECT_EQ(found, expected) << query;
}

// SQLite gets a last sort key that puts tied rows in each order in turn.
void check_ties(support::Dice& dice, const KeyedRows& table, const credence::Peer& peer) {
  const std::string pattern = random_tie_pattern(dice);
  expect_rows(peer, fmt::format(fmt::runtime(pattern), ""),
              common_and_all(table.results(fmt::format(fmt::runtime(pattern), ", z"), true)));
}

// Each row counts twice, so that the sums of the groups are too long to list. With two groups, there are two
// orders.
void check_leaders(support::Dice& dice, const KeyedRows& table, const credence::Peer& peer) {
  const std::string pattern =
      dice.pick({"select g from (select g, count(*) as n from (select * from t union all select * from t) u "
                 "group by g order by n desc{} limit 1) s",
                 "select g, row_number() over (order by n{}) from (select g, sum(k - 4) as n from (select * "
                 "from t union all select * from t) u group by g) s"});
  std::set<Tuples> results = table.results(fmt::format(fmt::runtime(pattern), ", g"), false);
  results.merge(table.results(fmt::format(fmt::runtime(pattern), ", g desc"), false));
  expect_rows(peer, fmt::format(fmt::runtime(pattern), ""), common_and_all(results));
}

void check_solution(const KeyedRows& table, const credence::Peer& peer) {
  const std::string query = "select g, count(*), max(v) - min(v) from t group by g";
  EXPECT_TRUE(table.results(query, false)
                  .contains(tuples_of(peer.query(query, {.answers = credence::Certainty::Solution}).rows)));
}

// Eight disputed keys make sums that count as long, and four rows have few enough orders.
void check_analytics(std::uint64_t quick, const std::string& disabled) {
  const std::uint64_t first = first_seed(disabled);
  for (std::uint64_t seed = first;
       seed < first + support::setting("CREDENCE_SYSTEMS", quick) && !testing::Test::HasFailure(); ++seed) {
    support::Dice dice(seed);
    credence::Options options = system_options(seed, disabled);
    options.timeout = std::chrono::seconds(support::setting("CREDENCE_SECONDS", 600));
    const KeyedRows large(dice, 9, dice.pick<std::size_t>({2, 4, 8}), 7);
    const KeyedRows small(dice, 4, dice.below(3), 3);
    SCOPED_TRACE(fmt::format("CREDENCE_SEED={}\n{}\n{}", seed, large.system(), small.system()));
    const credence::Peer peer = credence::System::parse(large.system(), "s.cred", options).peer();
    check_ranges(dice, large, peer);
    check_inner_aggregates(dice, large, peer);
    dice.chance(50) ? check_bags(dice, large, peer) : check_leaders(dice, large, peer);
    if (dice.chance(20)) check_solution(large, peer);
    check_ties(dice, small, credence::System::parse(small.system(), "s.cred", options).peer());
  }
}

TEST(Property, AnalyticsAgreeWithSqliteOnEachSolutionAndOrder) { check_analytics(40, ""); }

TEST_P(WithoutShortcut, AnalyticsAgree) { check_analytics(3, GetParam()); }

}  // namespace
}  // namespace property
