#include <gtest/gtest.h>

#include "property/random_system.h"
#include "property/trial.h"
#include "reference/matches.h"
#include "reference/solutions.h"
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
