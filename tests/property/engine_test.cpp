#include <fmt/format.h>
#include <gtest/gtest.h>

#include "property/random_clauses.h"
#include "property/random_system.h"
#include "property/trial.h"
#include "reference/matches.h"
#include "reference/solutions.h"
#include "reference/start.h"
#include "support/asking.h"

namespace property {
namespace {

void expect_solutions(const Trial& trial, bool neighborhood) {
  const std::set<reference::Instance>& expected =
      neighborhood ? trial.neighborhood_solutions : trial.solutions;
  // With exactly as many as the limit, the list must still know that it is complete.
  const credence::Solutions listed =
      trial.peer.solutions({.limit = expected.size(), .neighborhood = neighborhood});
  std::set<reference::Instance> found;
  for (std::size_t i = 0; i < listed.size(); ++i)
    found.insert(instance_of(listed.at(i), neighborhood ? "" : "p0."));
  EXPECT_EQ(found, expected);
  EXPECT_TRUE(listed.complete());
  EXPECT_EQ(trial.peer.count_solutions({expected.size(), neighborhood}), std::to_string(expected.size()));
}

void expect_agreement(const Trial& trial) {
  if (trial.solutions.empty()) {
    EXPECT_EQ(support::error_of([&] { return trial.peer.query("q :- u(_)."); }).kind(),
              credence::ErrorKind::Inconsistent);
    return;
  }
  for (int i = 0; i < 2; ++i) {
    const std::vector<reference::Rule> rules = random_rules(*trial.dice);
    expect_answers(trial, retyped(text_of(rules), trial.type),
                   [&](const auto& solution) { return reference::answers(rules, solution); });
  }
  EXPECT_EQ(instance_of(trial.peer.core(), "p0."), reference::core_of(trial.solutions));
  expect_solutions(trial, trial.dice->chance(50) && trial.semantics.transport != credence::Transport::All);
}

// Each answer as often as the solution with the fewest has it, and as the one with the most.
void expect_copies(const Trial& trial, const reference::Start& start, const std::string& table) {
  std::map<reference::Tuple, std::multiset<std::size_t>> counts;
  const std::size_t column = trial.dice->below(arity(table));
  for (const reference::Instance& solution : trial.solutions) {
    std::map<reference::Tuple, std::size_t> own;
    for (const reference::Tuple& row : solution.at(table))
      own[{row[column]}] += start.copies.contains(table) && start.copies.at(table).contains(row)
                                ? start.copies.at(table).at(row)
                                : 1;
    for (const auto& [answer, count] : own) counts[answer].insert(count);
  }
  SCOPED_TRACE(*trial.query = fmt::format("select {} from {}", static_cast<char>('a' + column), table));
  for (const credence::Certainty certainty : {credence::Certainty::Certain, credence::Certainty::Possible}) {
    std::map<reference::Tuple, std::size_t> expected;
    for (const auto& [answer, each] : counts) {
      if (certainty == credence::Certainty::Possible) expected[answer] = *each.rbegin();
      if (certainty == credence::Certainty::Certain && each.size() == trial.solutions.size())
        expected[answer] = *each.begin();
    }
    std::map<reference::Tuple, std::size_t> found;
    const credence::Rows rows =
        trial.peer.query(*trial.query, {.answers = certainty, .duplicates = true}).rows;
    for (std::size_t i = 0; i < rows.size(); ++i) ++found[tuple_of(rows.row(i))];
    EXPECT_EQ(found, expected);
  }
}

void expect_agreement_on_clauses(const Trial& trial) {
  expect_agreement(trial);
  if (trial.solutions.empty()) return;
  const reference::Peer& peer = trial.system.front();
  const reference::Start start = reference::start_of(trial.system, peer, options_of(trial.semantics));
  expect_answers(trial, "select * from v",
                 [&](const auto& solution) { return reference::offer_of(peer, {solution}).at("p0.v"); });
  expect_copies(trial, start, "p0." + trial.dice->pick({"s", "t", "t"}));
  if (trial.semantics.transport != credence::Transport::Cores || trial.dice->chance(60)) return;
  for (const credence::TableReport& table : trial.peer.check().tables) {
    const credence::TableReport::Fates fates = table.fates.value_or(credence::TableReport::Fates());
    EXPECT_EQ(table.overruled, start.overruled.at("p0." + table.name));
    for (const std::size_t count :
         {table.joined, fates.certain, fates.disputed - fates.insertable, fates.deleted})
      EXPECT_LE(count, table.rows);
  }
}

TEST(Property, ClausesAgreeWithTheReference) {
  for_random_systems(70, {"integer", "integer", "decimal(4, 1)"}, expect_agreement_on_clauses, false, {},
                     random_system_with_clauses);
}

TEST(Property, ClausesAgreeUnderEveryOption) {
  for_random_systems(50, {"integer"}, expect_agreement_on_clauses, true, {}, random_system_with_clauses);
}

TEST(Property, ClausesAgreeWithoutShortcuts) {
  for (const char* disabled : {"all", "tied-columns"})
    for_random_systems(15, {"integer"}, expect_agreement_on_clauses, false, disabled,
                       random_system_with_clauses);
}

TEST(Property, TheEngineAgreesWithTheReference) {
  for_random_systems(120, {"integer", "integer", "integer", "text", "double", "decimal(4, 1)"},
                     expect_agreement);
}

TEST_P(WithoutShortcut, TheEngineAgrees) {
  for_random_systems(15, {"integer", "integer", "text"}, expect_agreement, false, GetParam());
  for_random_systems(15, {"integer", "integer", "text"}, expect_agreement, true, GetParam());
}

TEST(Property, SoItDoesUnderEveryOption) {
  for_random_systems(120, {"integer", "integer", "text"}, expect_agreement, true);
}

}  // namespace
}  // namespace property
