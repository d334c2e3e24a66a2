// The one solution is a solution, and depends on nothing but the values of the rows.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "property/random_clauses.h"
#include "property/trial.h"

namespace property {

namespace {

reference::Instance one_solution_of(const credence::Peer& peer) {
  reference::Instance instance;
  for (const std::string& table : peer.tables())
    instance["p0." + table] = tuples_of(
        peer.query("select distinct * from " + table, {.answers = credence::Certainty::Solution}).rows);
  return instance;
}

// The rows of each table in the opposite order.
std::string with_rows_reversed(std::string text) {
  for (std::size_t open = text.find("= {("); open != std::string::npos; open = text.find("= {(", open + 1)) {
    const std::size_t close = text.find(")}", open);
    std::vector<std::string> rows;
    for (std::size_t at = open + 3; at < close; at = text.find('(', at + 1))
      rows.insert(rows.begin(), text.substr(at, text.find(')', at) + 1 - at));
    text.replace(open + 3, close - open - 2, fmt::format("{}", fmt::join(rows, ", ")));
  }
  return text;
}

void expect_neutral(const Trial& trial) {
  if (trial.solutions.empty()) return;
  const reference::Instance found = one_solution_of(trial.peer);
  const auto has_own_rows = [&](const reference::Instance& solution) {
    return std::ranges::all_of(found,
                               [&](const auto& table) { return solution.at(table.first) == table.second; });
  };
  EXPECT_TRUE(std::ranges::any_of(trial.solutions, has_own_rows));
  const std::string text = text_of(trial.system);
  const std::string disabled(trial.dice->chance(50) ? "all" : trial.dice->pick(credence::shortcuts()).name);
  const credence::System other =
      credence::System::parse(with_rows_reversed(text), "s.cred", {.threads = 1, .disabled = {disabled}});
  EXPECT_EQ(one_solution_of(other.peer("p0", trial.semantics)), found) << "without " << disabled;
}

TEST(Property, TheOneSolutionIgnoresOrderAndShortcuts) {
  for_random_systems(60, {"integer"}, expect_neutral, true);
}

TEST(Property, TheOneSolutionIgnoresThemUnderClauses) {
  for_random_systems(40, {"integer"}, expect_neutral, false, {}, random_system_with_clauses);
}

}  // namespace

}  // namespace property
