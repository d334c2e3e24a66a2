#include <gtest/gtest.h>

#include <limits>

#include "property/random_clauses.h"
#include "property/random_sql.h"
#include "property/trial.h"
#include "reference/sqlite.h"

namespace property {
namespace {

using reference::Tuple;

constexpr std::int64_t kInfinity = std::numeric_limits<std::int64_t>::max();

Tuple range_over(const std::vector<Tuple>& results, std::size_t column, const std::string& function) {
  const std::int64_t over_no_values =
      std::map<std::string, std::int64_t>{{"min", kInfinity}, {"max", -kInfinity}}[function];
  std::set<std::int64_t> values;
  for (const Tuple& result : results)
    values.insert(result.empty() ? over_no_values : result[column].value_or(over_no_values));
  const auto shown = [](std::int64_t end) { return std::abs(end) == kInfinity ? reference::Cell() : end; };
  return {shown(*values.begin()), shown(*values.rbegin())};
}

void expect_ranges(const Trial& trial, const AggregateQuery& query) {
  SCOPED_TRACE(*trial.query = query.text);
  std::map<Tuple, std::vector<Tuple>> groups;
  for (const reference::Instance& solution : trial.solutions) {
    for (const Tuple& row : reference::run_sql(query.text, solution)) {
      groups[Tuple(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(query.keys))].push_back(row);
    }
  }
  reference::Tuples certain;
  reference::Tuples possible;
  for (auto& [key, results] : groups) {
    const bool everywhere = results.size() == trial.solutions.size();
    results.resize(trial.solutions.size());
    Tuple row = key;
    for (std::size_t i = 0; i < query.functions.size(); ++i) {
      for (const reference::Cell& end : range_over(results, query.keys + i, query.functions[i]))
        row.push_back(end);
    }
    possible.insert(row);
    if (everywhere) certain.insert(row);
  }
  EXPECT_EQ(tuples_of(trial.peer.query(query.text).rows), certain);
  EXPECT_EQ(tuples_of(trial.peer.query(query.text, {.answers = credence::Certainty::Possible}).rows),
            possible);
}

void expect_sql_agreement(const Trial& trial) {
  if (trial.solutions.empty()) return;
  const auto expect_sql = [&](const std::string& query) {
    expect_answers(trial, query, [&](const auto& solution) { return reference::run_sql(query, solution); });
  };
  expect_sql(random_sql(*trial.dice));
  expect_ranges(trial, random_aggregate(*trial.dice));
  expect_sql(random_analytic_sql(*trial.dice));
}

TEST(Property, SqlAgreesWithSqliteOnEachSolution) {
  for_random_systems(60, {"integer"}, expect_sql_agreement);
}

TEST(Property, SqlAgreesUnderClauses) {
  for_random_systems(30, {"integer"}, expect_sql_agreement, false, {},
                     random_system_with_clauses_but_no_copies);
}

TEST_P(WithoutShortcut, SqlAgrees) {
  for_random_systems(12, {"integer"}, expect_sql_agreement, false, GetParam());
}

TEST(Property, SqlAgreesUnderEveryOption) { for_random_systems(30, {"integer"}, expect_sql_agreement, true); }

}  // namespace
}  // namespace property
