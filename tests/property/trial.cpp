#include "property/trial.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "property/random_system.h"
#include "reference/solutions.h"

namespace property {

namespace {

credence::Semantics random_semantics(support::Dice& dice) {
  credence::Semantics semantics{static_cast<credence::RepairKind>(dice.below(3)),
                                static_cast<credence::TrustKind>(dice.below(2)),
                                static_cast<credence::Transport>(dice.below(3))};
  if (semantics.transport == credence::Transport::All) semantics.trust = credence::TrustKind::Hard;
  return semantics;
}

std::vector<std::string> shortcuts_to_disable() {
  std::vector<std::string> names{"all"};
  for (const credence::Shortcut& each : credence::shortcuts()) names.emplace_back(each.name);
  return names;
}

}  // namespace

std::uint64_t first_seed(const std::string& disabled) {
  const std::vector<std::string> names = shortcuts_to_disable();
  const auto place = static_cast<std::uint64_t>(names.end() - std::ranges::find(names, disabled));
  return support::setting("CREDENCE_SEED", 1 + (100'000 * place));
}

// On so few rows a second thread mostly waits, so most systems get one.
credence::Options system_options(std::uint64_t seed, const std::string& disabled) {
  return {.threads = seed % 4 == 0 ? 2U : 1U,
          .engine = support::text_setting("CREDENCE_ENGINE", "duckdb"),
          .disabled = disabled.empty() ? std::vector<std::string>() : std::vector{disabled},
          // Under a cache only the contested rows are held. Nothing is written for rows that are listed.
          .cache = seed % 5 == 0 || support::setting("CREDENCE_SCANS", 0) > 0 ? "unused-cache" : ""};
}

INSTANTIATE_TEST_SUITE_P(Property, WithoutShortcut, testing::ValuesIn(shortcuts_to_disable()),
                         [](const auto& each) {
                           std::string name = each.param;
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

reference::Options options_of(credence::Semantics semantics) {
  return {std::vector{"null", "cardinality", "delta"}[static_cast<std::size_t>(semantics.repair)],
          std::vector{"hard", "soft"}[static_cast<std::size_t>(semantics.trust)],
          std::vector{"cores", "solutions", "all"}[static_cast<std::size_t>(semantics.transport)]};
}

std::string retyped(const std::string& text, const std::string& type) {
  const auto is_name_part = [&](std::size_t at) { return at < text.size() && std::isalnum(text[at]) != 0; };
  std::string changed;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_number = std::isdigit(text[at]) != 0 && !is_name_part(at - 1);
    changed += is_number && type == "text" ? std::string{'\'', text[at], '\''} : std::string(1, text[at]);
    if (changed.ends_with("integer")) changed.replace(changed.size() - 7, 7, type);
  }
  return changed;
}

void for_random_systems(std::uint64_t quick, const std::vector<std::string>& types,
                        const std::function<void(const Trial&)>& check, bool with_options,
                        const std::string& disabled, reference::System (*make_system)(support::Dice&)) {
  const std::uint64_t wanted = support::setting("CREDENCE_SYSTEMS", quick);
  std::map<std::size_t, std::uint64_t> by_solutions;
  std::uint64_t too_large = 0;
  std::uint64_t seed = first_seed(disabled);
  for (std::uint64_t done = 0; done < wanted && !testing::Test::HasFailure(); ++seed) {
    support::Dice dice(seed);
    const reference::System system = make_system(dice);
    const credence::Semantics semantics = with_options ? random_semantics(dice) : credence::Semantics();
    const reference::Options chosen = options_of(semantics);
    std::set<reference::Instance> solutions;
    try {
      solutions = reference::neighborhood_solutions(system, "p0", chosen);
    } catch (const reference::TooLarge&) {
      ++too_large;
      continue;
    }
    const std::string type = dice.pick(types);
    const std::string text = retyped(text_of(system), type);
    credence::Options options = system_options(seed, disabled);
    // Under a memory limit everything goes the general way, through SQL. Without, the in-memory paths are
    // taken.
    if (seed % 3 == 0) options.memory_limit = std::uint64_t{1} << 40U;
    std::vector<std::string> warnings;
    options.on_warning = [&](const std::string& warning) { warnings.push_back(warning); };
    SCOPED_TRACE(fmt::format("CREDENCE_SEED={} --repair {} --trust {} --transport {}\n{}", seed,
                             chosen.repair, chosen.trust, chosen.transport, text));
    std::string query;
    try {
      check({&dice, system, solutions, reference::own_part(solutions, "p0"),
             credence::System::parse(text, "s.cred", options).peer("p0", semantics), type, semantics,
             &warnings, &query});
    } catch (const credence::Error& error) {
      ADD_FAILURE() << query << "\n" << error.what();
    }
    ++by_solutions[std::min<std::size_t>(solutions.size(), 2)];
    ++done;
  }
  fmt::print(
      "systems: {} inconsistent, {} with one solution, {} with several; {} too large for the reference\n",
      by_solutions[0], by_solutions[1], by_solutions[2], too_large);
}

reference::Tuple tuple_of(const std::vector<credence::Value>& values) {
  reference::Tuple tuple;
  for (const credence::Value& value : values) {
    tuple.push_back(std::holds_alternative<credence::Null>(value) ? reference::Cell()
                                                                  : std::stoll(credence::to_string(value)));
  }
  return tuple;
}

reference::Tuples tuples_of(const credence::Rows& rows) {
  reference::Tuples tuples;
  for (std::size_t i = 0; i < rows.size(); ++i)
    EXPECT_TRUE(tuples.insert(tuple_of(rows.row(i))).second) << "a row is there twice";
  return tuples;
}

reference::Instance instance_of(const std::vector<credence::Table>& tables, const std::string& prefix) {
  reference::Instance instance;
  for (const credence::Table& table : tables) instance[prefix + table.name] = tuples_of(table.rows);
  return instance;
}

void expect_answers(const Trial& trial, const std::string& query,
                    const std::function<reference::Tuples(const reference::Instance&)>& evaluate,
                    std::size_t uncounted_percent) {
  SCOPED_TRACE(*trial.query = query);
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
  // Without the count it may go by key joins, or leave more children out.
  if (trial.dice->chance(uncounted_percent)) {
    const credence::Answers uncounted = trial.peer.query(query);
    EXPECT_EQ(tuples_of(uncounted.rows), certain);
    EXPECT_EQ(uncounted.more_possible, possible != certain);
  }
  EXPECT_EQ(answers.disputed, possible.size() - certain.size());
  EXPECT_EQ(tuples_of(trial.peer.query(query, {.answers = credence::Certainty::Possible}).rows), possible);
}

}  // namespace property
