// Analytic SQL against SQLite, which runs the query on every solution and on every order of the rows.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <span>

#include "property/trial.h"
#include "reference/sqlite.h"

namespace property {
namespace {

using reference::Tuple;
using reference::Tuples;

// A table t(k, g, v) under a key on k. Its solutions keep one row of each key.
class KeyedRows {
 public:
  // The rivals of a key both have a group, so that neither says less than the other.
  KeyedRows(support::Dice& dice, std::size_t keys, std::size_t disputed, std::size_t values) {
    for (std::size_t key = 0; key < keys; ++key) {
      Tuples& rivals = blocks_.emplace_back();
      while (rivals.size() < (key < disputed ? 2U : 1U)) {
        const bool is_null = key >= disputed && dice.chance(15);
        rivals.insert({key, dice.pick<std::int64_t>({1, 1, 1, 2}),
                       is_null ? reference::Cell() : static_cast<std::int64_t>(dice.below(values)) - 1});
      }
    }
  }

  [[nodiscard]] std::string system() const {
    std::vector<std::string> rows;
    for (const Tuples& rivals : blocks_) {
      for (const Tuple& row : rivals) rows.push_back("(" + cells_of(row) + ")");
    }
    return fmt::format("peer p {{ table t(k integer, g integer, v integer) = {{{}}}; primary key t(k); }}",
                       fmt::join(rows, ", "));
  }

  // The result on each solution. A column z numbers the rows, in every way if `in_every_order`.
  [[nodiscard]] std::set<Tuples> results(const std::string& query, bool in_every_order) const {
    std::set<Tuples> found;
    std::size_t solutions = 1;
    for (const Tuples& rivals : blocks_) solutions *= rivals.size();
    for (std::size_t solution = 0; solution < solutions; ++solution) {
      std::vector<std::size_t> order(blocks_.size());
      std::iota(order.begin(), order.end(), 0);
      do {
        found.insert(reference::run_script(script_for(solution, order) + query));
      } while (in_every_order && std::ranges::next_permutation(order).found);
    }
    return found;
  }

 private:
  static std::string cells_of(const Tuple& row) {
    std::vector<std::string> cells;
    for (const reference::Cell& cell : row) cells.push_back(cell ? std::to_string(*cell) : "null");
    return fmt::format("{}", fmt::join(cells, ", "));
  }

  [[nodiscard]] std::string script_for(std::size_t solution, std::span<const std::size_t> order) const {
    std::vector<std::string> rows;
    for (const Tuples& rivals : blocks_) {
      rows.push_back(fmt::format(
          "({}, {})",
          cells_of(*std::next(rivals.begin(), static_cast<std::ptrdiff_t>(solution % rivals.size()))),
          order[rows.size()]));
      solution /= rivals.size();
    }
    return fmt::format("create table t(k, g, v, z); insert into t values {};", fmt::join(rows, ", "));
  }

  std::vector<Tuples> blocks_;
};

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

// All are whole numbers, and mean the same in both dialects.
std::string random_measure(support::Dice& dice) {
  return dice.pick({"sum(v) - count(*)", "round(100.0 * sum(v) / count(v))",
                    "round(10.0 * sum(v) / sum(k + 1))", "cast(sum(v) as bigint) / count(*)",
                    "cast(sum(v) as bigint) / -3", "2 - 3 * (cast(sum(v + 2) as bigint) / 4)",
                    "coalesce(sum(v), 0) + 1", "sum(v) * count(v)", "max(v) - min(v)",
                    "cast(sum(k) as bigint) / nullif(cast(sum(v) as bigint), 0)",
                    "count(distinct v) + sum(distinct v)", "sum(v) - sum(v)", "abs(sum(v) - 9)",
                    "0 + sum(v) filter (where k > 2)"});
}

std::string random_comparison(support::Dice& dice) {
  return dice.pick({" < ", " <= ", " = ", " <> ", " >= ", " > "});
}

std::string random_having(support::Dice& dice) {
  std::string text = dice.chance(30) ? "avg(v)" : random_measure(dice);
  text += random_comparison(dice);
  text += dice.pick(
      {"0", "1", "2", "7", "-2", "count(*)", "(select avg(v) from t)", "(select sum(v) / 2.0 from t)"});
  return dice.chance(20) ? "not (" + text + " or count(*) > 6)" : text;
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
  const std::string pattern = dice.pick({
      "select k from t where v {0} (select avg(v) from t)",
      "select k from t where v {0} (select {1} from t u where u.g = t.g)",
      "select * from (select g, {1} from t group by g) s",
      "select * from (select count(*), sum(v) from t where v {0} (select avg(v) from t)) s",
      "select * from (select sum(n) from (select g, sum(v) as n from t group by g) a) s",
      "select k, cast(v {0} (select {1} from t u where u.k < t.k) as integer) from t where k > 3",
      "select k, (select u.v from t u where u.k = t.k + 1 and u.g = 1) from t",
      "select k from (select k, v, avg(v) over (partition by g) as m from t) s where v {0} m",
      "select k from (select k, rank() over (order by v desc nulls last) as r from t) s where r {0} 3",
      "select k, dense_rank() over (partition by g order by v nulls last) from t",
      "select k, sum(v) over (partition by g order by k) from t",
      "select t.k, s.n from t left join (select g, count(*) as n from t where v > 0 group by g) s on s.g = "
      "t.g",
      "select g from (select g, rank() over (order by sum(v) nulls last) as r from t group by g) s where r = "
      "1",
      "select g, sum(n) over (order by g), n - lag(n) over (order by g) from (select g, sum(v) as n from t "
      "group by g) s",
      "select m, sum(n) over (order by m rows 1 preceding) from (select k % 3 as m, sum(v) as n from t group "
      "by 1) s",
      "select m, rank() over (order by n desc nulls last) from (select k / 8 as m, {1} as n from (select k, "
      "g, v from t union all select k, g, v + 1 from t) u group by 1) s",
      "with recursive w(k) as (select 0 union select t.k from w join t on t.v = w.k + 1) select k from w",
  });
  const std::string comparison = random_comparison(dice);
  const std::string query = fmt::format(fmt::runtime(pattern), comparison, random_measure(dice));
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
  const std::string pattern = dice.pick({
      "select k, row_number() over (order by g{0}) from t",
      "select g, v from (select *, row_number() over (partition by g order by v desc nulls last{0}) as r "
      "from t) s where r = 1",
      "select k from (select k from t order by v nulls last{0} limit 2) s",
      "select v from (select v from t order by g{0} limit 2 offset 1) s",
      "select * from (select sum(v) from (select v from t order by g{0} limit 3) a) s",
      "select k, lag(v) over (order by g{0}), lead(k) over (order by g{0}) from t",
      "select k, first_value(k) over (partition by g order by v nulls last{0}) from t",
      "select k, sum(v) over (order by g{0} rows between 1 preceding and current row) from t",
      "select k, ntile(2) over (order by v nulls last{0}) from t",
      "select k, last_value(k) over (order by g{0} range between unbounded preceding and unbounded "
      "following) from t",
      "select k, nth_value(v, 2) over (order by g{0} rows between unbounded preceding and current row) from "
      "t",
      "select k, (select u.k from t u where u.g = t.g order by u.v nulls last{0} limit 1) from t",
      "with w as (select k from t order by g{0} limit 1) select k from t where k in (select k from w) or k "
      "not in (select k from w)",
  });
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
