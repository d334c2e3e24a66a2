#include "property/trial.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "property/random_system.h"
#include "reference/solutions.h"

namespace property {

void for_random_systems(std::uint64_t quick, const std::function<void(const Trial&)>& check) {
  const std::uint64_t wanted = support::setting("CREDENCE_SYSTEMS", quick);
  std::map<std::size_t, std::uint64_t> by_solutions;
  std::uint64_t too_large = 0;
  std::uint64_t seed = support::setting("CREDENCE_SEED", 1);
  for (std::uint64_t done = 0; done < wanted && !testing::Test::HasFailure(); ++seed) {
    support::Dice dice(seed);
    const reference::System system = random_system(dice);
    std::set<reference::Instance> solutions;
    try {
      solutions = reference::neighborhood_solutions(system, "p0");
    } catch (const reference::TooLarge&) {
      ++too_large;
      continue;
    }
    const std::string text = text_of(system);
    SCOPED_TRACE(fmt::format("CREDENCE_SEED={}\n{}", seed, text));
    try {
      check({&dice, system, solutions, reference::own_part(solutions, "p0"),
             credence::System::parse(text).peer("p0")});
    } catch (const credence::Error& error) {
      ADD_FAILURE() << error.what();
    }
    ++by_solutions[std::min<std::size_t>(solutions.size(), 2)];
    ++done;
  }
  fmt::print(
      "systems: {} inconsistent, {} with one solution, {} with several; {} too large for the reference\n",
      by_solutions[0], by_solutions[1], by_solutions[2], too_large);
}

reference::Tuples tuples_of(const credence::Rows& rows) {
  reference::Tuples tuples;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    reference::Tuple tuple;
    for (const credence::Value& value : rows.row(i)) {
      const bool null = std::holds_alternative<credence::Null>(value);
      tuple.push_back(null ? reference::Cell() : std::stoll(credence::to_string(value)));
    }
    EXPECT_TRUE(tuples.insert(tuple).second) << "a row is there twice";
  }
  return tuples;
}

void expect_answers(const Trial& trial, const std::string& query,
                    const std::function<reference::Tuples(const reference::Instance&)>& evaluate) {
  SCOPED_TRACE(query);
  std::map<reference::Tuple, std::size_t> counts;
  for (const reference::Instance& solution : trial.solutions) {
    for (const reference::Tuple& answer : evaluate(solution)) ++counts[answer];
  }
  reference::Tuples certain;
  reference::Tuples possible;
  for (const auto& [answer, count] : counts) {
    possible.insert(answer);
    if (count == trial.solutions.size()) certain.insert(answer);
  }
  const credence::Answers answers = trial.peer.query(query, {.count_disputed = true});
  EXPECT_EQ(tuples_of(answers.rows), certain);
  EXPECT_EQ(answers.disputed, possible.size() - certain.size());
  EXPECT_EQ(tuples_of(trial.peer.query(query, {.answers = credence::Certainty::Possible}).rows), possible);
}

}  // namespace property
