// Reports with ranges against their definition. At every effort the true result lies within the bounds, and
// whatever is not marked as bounded is exact. At the default effort, these small systems have no bound at
// all.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "property/keyed_rows.h"
#include "property/random_clauses.h"
#include "property/random_sql.h"
#include "property/trial.h"
#include "reference/report.h"
#include "reference/sqlite.h"

namespace property {

namespace {

using credence::Certainty;
using reference::Cell;
using reference::Tuple;
using reference::Tuples;

// The rows of a report, by the values of the identifying columns.
class ShownReport {
 public:
  struct Range {
    Cell value;
    Cell least;
    Cell greatest;
    bool varies = false;
    bool is_bounded = false;
  };
  struct Row {
    std::string certainty;
    std::map<std::size_t, Range> cells;
  };

  explicit ShownReport(const credence::Answers& answers) {
    const std::size_t end = answers.rows.columns().size() - 3;
    for (std::size_t place = 0; place < end; ++place) {
      const bool has_range = std::ranges::count(answers.ranges, place + 1) > 0;
      if (!has_range) per.insert(places_.size());
      places_.push_back(place);
      place += has_range ? 2 : 0;
    }
    for (std::size_t row = 0; row < answers.rows.size(); ++row) add(answers.rows, row, end);
  }

  std::set<std::size_t> per;
  std::map<Tuple, Row> rows;

 private:
  void add(const credence::Rows& all, std::size_t row, std::size_t end) {
    std::vector<credence::Value> values = all.row(row);
    const auto lists = [&, notes = values](std::size_t note, std::size_t place) {
      return (", " + credence::to_string(notes[end + note]) + ",")
                 .find(" " + all.columns()[place].name + ",") != std::string::npos;
    };
    Row made{credence::to_string(values[end])};
    values.resize(end);
    const Tuple cells = tuple_of(values);
    Tuple identity;
    for (std::size_t column = 0; column < places_.size(); ++column) {
      const std::size_t at = places_[column];
      if (per.contains(column)) identity.push_back(cells[at]);
      if (!per.contains(column))
        made.cells[column] = {cells[at], cells[at + 1], cells[at + 2], lists(1, at), lists(2, at)};
    }
    EXPECT_TRUE(rows.emplace(identity, made).second) << "a row is there twice";
  }

  std::vector<std::size_t> places_;
};

void expect_cell(const ShownReport::Range& shown, std::set<Cell> values, bool must_be_exact) {
  const bool varies = values.size() > 1;
  values.erase(Cell());
  const Cell least = values.empty() ? Cell() : *values.begin();
  const Cell greatest = values.empty() ? Cell() : *values.rbegin();
  if (must_be_exact || !shown.is_bounded) {
    EXPECT_EQ(std::tuple(shown.least, shown.greatest, shown.varies, shown.is_bounded),
              std::tuple(least, greatest, varies, false));
    return;
  }
  EXPECT_TRUE(shown.varies);
  EXPECT_TRUE(!least || !shown.least || shown.least <= least);
  EXPECT_TRUE(!greatest || !shown.greatest || shown.greatest >= greatest);
}

void expect_report(const ShownReport& shown, const std::set<Tuples>& results, bool must_be_exact) {
  const std::map<Tuple, reference::ReportRow> expected = reference::report_of(results, shown.per);
  for (const auto& [identity, row] : shown.rows) {
    EXPECT_TRUE(expected.contains(identity) || (!must_be_exact && row.certainty == "undecided"))
        << testing::PrintToString(identity);
  }
  for (const auto& [identity, row] : expected) {
    SCOPED_TRACE(testing::PrintToString(identity));
    ASSERT_TRUE(shown.rows.contains(identity));
    const ShownReport::Row& own = shown.rows.at(identity);
    if (must_be_exact || own.certainty != "undecided") {
      EXPECT_EQ(own.certainty, row.solutions == results.size() ? "certain" : "disputed");
    }
    for (const auto& [column, values] : row.values) expect_cell(own.cells.at(column), values, must_be_exact);
  }
}

void expect_values_of_solution(const ShownReport& shown, const credence::Rows& solution) {
  std::map<Tuple, Tuple> firsts;
  for (std::size_t row = 0; row < solution.size(); ++row) {
    const Tuple cells = tuple_of(solution.row(row));
    Tuple identity;
    for (const std::size_t column : shown.per) identity.push_back(cells[column]);
    firsts.try_emplace(identity, cells);
  }
  for (const auto& [identity, row] : shown.rows) {
    for (const auto& [column, cell] : row.cells)
      EXPECT_EQ(cell.value, firsts.contains(identity) ? firsts.at(identity)[column] : Cell());
  }
}

// The inferred columns must tell the rows of each solution apart.
void expect_identified(const ShownReport& shown, const std::set<Tuples>& results) {
  for (const Tuples& result : results)
    EXPECT_EQ(reference::report_of({result}, shown.per).size(), result.size());
}

// With `needs_names`, the query's columns get names from outside. The effort `enough` must decide all.
void check_report(support::Dice& dice, const credence::Peer& peer, std::string query,
                  const std::set<Tuples>& results, bool needs_names = true, double enough = 1) {
  std::vector<std::string> names;
  for (const credence::Column& column : peer.describe(query, {.answers = Certainty::Solution}).columns)
    names.push_back(needs_names ? fmt::format("c{}", names.size()) : column.name);
  if (needs_names) query = fmt::format("select * from ({}) q({})", query, fmt::join(names, ", "));
  credence::QueryOptions options{.answers = Certainty::Ranges};
  if (dice.chance(50))
    options.ranges.per.emplace(names.begin(), names.begin() + dice.pick<std::ptrdiff_t>({0, 1, 1}));
  const credence::Rows solution = peer.query(query, {.answers = Certainty::Solution}).rows;
  // The middle one goes through so few solutions that conditions get stand-ins.
  for (const double effort : {0.0, 0.002, enough}) {
    options.ranges.effort = effort;
    SCOPED_TRACE(fmt::format("{} --per {} --effort {}", query,
                             fmt::join(options.ranges.per.value_or(std::vector<std::string>{"*"}), ","),
                             effort));
    try {
      const ShownReport shown(peer.query(query, options));
      expect_report(shown, results, effort == enough);
      expect_values_of_solution(shown, solution);
      if (!options.ranges.per) expect_identified(shown, results);
    } catch (const credence::Error& error) {
      // A column with an open end has no list of values, and so cannot identify rows.
      EXPECT_TRUE(effort < 1 && error.kind() == credence::ErrorKind::Limit) << error.what();
    }
  }
}

std::string random_frame(support::Dice& dice, const std::string& unit) {
  const std::vector<std::string> edges{"unbounded preceding", "2 preceding", "1 preceding",
                                       "current row",         "1 following", "2 following",
                                       "unbounded following"};
  const std::size_t first = dice.below(edges.size() - 1);
  const std::size_t last = dice.between(std::max<std::size_t>(first, 1), edges.size() - 1);
  const std::string exclusion =
      dice.pick({"", "", "", " exclude current row", " exclude group", " exclude ties"});
  return fmt::format("{} between {} and {}{}", unit, edges[first], edges[last], exclusion);
}

// The window's order has no ties unless its frame is one of peers.
std::string random_window(support::Dice& dice) {
  const std::string rows =
      dice.pick({"t", "(select * from t where v <> 1) t",
                 "(select k / 2 as k, min(g) as g, sum(v) as v from t group by 1) t",
                 "(select k % 4 as k, count(*) as g, sum(v) as v from t where g = 1 group by 1) t"});
  const std::string partition = dice.pick({"", "", "partition by g "});
  const std::string key = dice.pick({"k", "k desc", "v nulls last", "v desc nulls first", "g"});
  const std::string unique = key.starts_with('k') ? key : key + ", k";
  const std::string aggregate =
      dice.pick({"sum(v)", "count(v)", "min(v)", "max(v + g)", "count(*) filter (where v > 1)"});
  const std::string picking = dice.pick({"first_value(v)", "last_value(v)", "nth_value(v, 2)"});
  const std::string counting =
      dice.pick({"lag(v)", "lead(v, 2, -k)", "lag(v, 0)", "row_number()", "ntile(3)"});
  const std::string of_peers = dice.pick({"rank()", "dense_rank()"});
  const std::string frame = random_frame(dice, dice.pick({"range", "groups"}));
  std::string by_rows = random_frame(dice, "rows");
  if (by_rows.find("exclude") != std::string::npos && !by_rows.ends_with("row"))
    by_rows.resize(by_rows.find(" exclude"));
  const auto call = dice.pick<std::string>({
      fmt::format("{} over ({}order by {} {})", aggregate, partition, key, frame),
      fmt::format("{} over ({}order by {} {})", aggregate, partition, unique, by_rows),
      fmt::format("{} over ({}order by {} {})", picking, partition, unique, by_rows),
      fmt::format("{} over ({}order by {})", counting, partition, unique),
      fmt::format("{} over ({}order by {})", of_peers, partition, key),
      fmt::format("round(101 * {} over ({}order by {}) + 0.01)", dice.pick({"percent_rank()", "cume_dist()"}),
                  partition, key),
  });
  return fmt::format("select k, {} from {}", call, rows);
}

std::string random_report(support::Dice& dice) {
  const std::string groups = dice.pick({"(select g as m, sum(v) as n from t group by 1)",
                                        "(select k % 3 as m, sum(v) as n from t where g = 1 group by 1)",
                                        "(select k / 2 as m, sum(v + k) as n from t where v <> 0 group by 1)",
                                        "(select v as m, count(*) as n from t group by 1)"});
  return fmt::format(
      fmt::runtime(dice.pick({
          "select a.m, round(100.0 * a.n / nullif(b.n, 0) + 0.01) from {0} a join {0} b on a.m = b.m + 1",
          "select m, n - coalesce(lag(n) over (order by m nulls last), 0), sum(n) over (order by m nulls "
          "last) from {0} s",
          "select m, round(100.0 * n / nullif(sum(n) over (), 0) + 0.01) from {0} s",
          "select m, (select count(*) from {0} b where b.n > a.n) from {0} a",
          "select m, (select b.m from {0} b where b.n <= a.n order by b.n desc, b.m nulls last limit 1) from "
          "{0} a",
          "select a.m, b.m from {0} a left join {0} b on a.n = b.n + 1",
          "select t.k, a.m from {0} a left join t on t.v = a.n",
          "select n, count(*), sum(m) from {0} s group by n",
          "select case when n > 3 then 1 when n < 0 then -1 else 0 end, count(*), max(n) from {0} s group by "
          "1",
          "select min(n), max(n), count(distinct n), sum(n * n), round(10 * avg(n) + 0.01) from {0} s",
          "select tile, count(*), sum(n) from (select n, ntile(2) over (order by n desc nulls last, m nulls "
          "last) as tile from {0} s) r group by 1",
          "select sum(n) from (select n from {0} s order by n desc nulls last limit 2) r",
          "select m, n from {0} a union select 7, count(*) from t where v > 1",
          "select n from {0} a except select v from t",
          "select m, abs(n - 2), n % 3, -n from {0} s where n in (0, 2, 3) or not n < 5",
          "select k from t where v in (select n from {0} s) or not exists (select 1 from {0} s where n > "
          "t.k)",
      })),
      groups);
}

// SQLite has no percentiles, so they are spelt out for it.
void check_percentile(support::Dice& dice, const KeyedRows& table, const credence::Peer& peer) {
  const std::string rows = dice.pick({"t", "(select * from t where v <> 2) t",
                                      "(select k % 2 as g, sum(v) as v from t group by k % 4, 1) t"});
  const int quarters = dice.pick<int>({0, 1, 2, 3, 4});
  const std::string order = dice.pick({"v", "v desc"});
  const std::string ranked = fmt::format(
      "with r as (select g, v, row_number() over (partition by g order by {}) - 1 as i, count(*) over "
      "(partition by g) as n from {} where v is not null) ",
      order, rows);
  const bool is_continuous = dice.chance(50);
  const std::string spelt =
      is_continuous ? "select g, sum(v * max(0, 4 - abs(4 * i - {0} * (n - 1)))) from r group by g"
                    : "select g, 4 * v from r where i = max(0, ({0} * n + 3) / 4 - 1)";
  check_report(dice, peer,
               fmt::format("select g, cast(4 * percentile_{}({}) within group (order by {}) as integer) from "
                           "{} where v is not null group by g",
                           is_continuous ? "cont" : "disc", quarters / 4.0, order, rows),
               table.results(ranked + fmt::format(fmt::runtime(spelt), quarters), false));
}

void check_reports(std::uint64_t quick, const std::string& disabled) {
  const std::uint64_t first = first_seed(disabled);
  for (std::uint64_t seed = first;
       seed < first + support::setting("CREDENCE_SYSTEMS", quick) && !testing::Test::HasFailure(); ++seed) {
    support::Dice dice(seed);
    const credence::Options options = system_options(seed, disabled);
    const KeyedRows large(dice, 9, dice.pick<std::size_t>({2, 4, 6}), 7);
    const KeyedRows small(dice, 4, dice.below(3), 3);
    SCOPED_TRACE(fmt::format("CREDENCE_SEED={}\n{}\n{}", seed, large.system(), small.system()));
    const credence::Peer peer = credence::System::parse(large.system(), "s.cred", options).peer();
    const std::string measure = random_measure(dice);
    const auto ending = dice.pick<std::string>(
        {"", " having " + random_having(dice), " order by n desc nulls last, g limit 1"});
    const std::string grouped = fmt::format("select g, {} as n from t group by g{}", measure, ending);
    // With no shortcut at all, the orders of tied rows can be more than the usual effort goes through.
    const double enough = disabled == "all" ? 4 : 1;
    check_report(dice, peer, grouped, large.results(grouped, false), false, enough);
    for (const std::string& query : {random_inner_aggregate(dice), random_window(dice), random_report(dice)})
      check_report(dice, peer, query, large.results(query, false), true, enough);
    check_percentile(dice, large, peer);
    const std::string pattern = random_tie_pattern(dice);
    check_report(dice, credence::System::parse(small.system(), "s.cred", options).peer(),
                 fmt::format(fmt::runtime(pattern), ""),
                 small.results(fmt::format(fmt::runtime(pattern), ", z"), true), true, enough);
  }
}

void check_on_system(const Trial& trial) {
  if (trial.solutions.empty()) return;
  for (const std::string& query :
       {random_sql(*trial.dice), random_aggregate(*trial.dice).text, random_analytic_sql(*trial.dice)}) {
    std::set<Tuples> results;
    for (const reference::Instance& solution : trial.solutions)
      results.insert(reference::run_sql(*trial.query = query, solution));
    check_report(*trial.dice, trial.peer, query, results);
  }
}

TEST(Property, ReportsAgreeWithTheirDefinition) { check_reports(30, ""); }

TEST_P(WithoutShortcut, ReportsAgree) { check_reports(1, GetParam()); }

TEST(Property, ReportsAgreeUnderEveryOption) { for_random_systems(30, {"integer"}, check_on_system, true); }

TEST(Property, ReportsAgreeUnderClauses) {
  for_random_systems(15, {"integer"}, check_on_system, false, {}, random_system_with_clauses_but_no_copies);
}

}  // namespace

}  // namespace property
