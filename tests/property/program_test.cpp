#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "property/random_sql.h"
#include "property/random_system.h"
#include "property/trial.h"
#include "reference/matches.h"
#include "support/asking.h"

namespace property {

namespace {

// Atoms like p0_r(1,null), with quotes or without.
reference::Instance parse_model(const std::string& line, reference::Instance model) {
  std::istringstream atoms(line);
  for (std::string atom; atoms >> atom;) {
    std::ranges::replace_if(atom, [](char c) { return c == '(' || c == ')' || c == ',' || c == '"'; }, ' ');
    std::istringstream words(atom);
    std::string name;
    words >> name;
    std::ranges::replace(name, '_', '.');
    reference::Tuple row;
    for (std::string word; words >> word;)
      row.push_back(word == "null" ? reference::Cell() : std::stoll(word));
    model[name].insert(row);
  }
  return model;
}

// Runs clingo as the program's header says.
std::vector<reference::Instance> models_of(const std::string& program, const reference::Instance& blank) {
  const support::Folder folder;
  folder.write("p.lp", program);
  const std::size_t flags = program.find("clingo FILE") + 11;
  const std::string command =
      fmt::format("clingo '{}' {} > '{}' 2>&1", folder.path("p.lp"),
                  program.substr(flags, program.find('\n', flags) - flags), folder.path("out"));
  const int status =
      std::system(command.c_str());  // NOLINT(bugprone-command-processor, concurrency-mt-unsafe)
  std::ifstream out(folder.path("out"));
  std::vector<reference::Instance> models;
  std::string all;
  for (std::string line; std::getline(out, line); all += line + "\n") {
    if (line.starts_with("Answer:") && std::getline(out, line)) models.push_back(parse_model(line, blank));
  }
  EXPECT_TRUE(WEXITSTATUS(status) == 20 || WEXITSTATUS(status) == 30) << all;
  return models;
}

void expect_program_agrees(const Trial& trial, std::size_t& compared) {
  if (trial.semantics.transport != credence::Transport::Cores ||
      trial.semantics.repair == credence::RepairKind::Delta)
    return;
  const std::string program = trial.peer.program();
  SCOPED_TRACE(program);
  const std::vector<reference::Instance> models =
      models_of(program, {{"p0.r", {}}, {"p0.s", {}}, {"p0.t", {}}, {"p0.u", {}}});
  if (std::ranges::any_of(*trial.warnings, [](const std::string& each) {
        return each.find("the program may") != std::string::npos;
      }))
    return;
  ++compared;
  EXPECT_EQ(std::set(models.begin(), models.end()), trial.solutions);
  if (trial.solutions.empty()) return;

  const bool in_sql = trial.type == "integer" && trial.dice->chance(50);
  *trial.query = in_sql ? random_sql(*trial.dice) : retyped(text_of(random_rules(*trial.dice)), trial.type);
  try {
    const std::string asking = trial.peer.program(*trial.query);
    EXPECT_EQ(models_of(asking, {{"ans", {}}}).back().at("ans"),
              tuples_of(trial.peer.query(*trial.query).rows))
        << *trial.query << "\n"
        << asking;
  } catch (const credence::Error& error) {
    if (!in_sql || error.message().find("no counterpart") == std::string::npos) throw;
  }
}

TEST(Property, ClingoFindsTheSolutionsUnlessThereIsAWarning) {
  std::size_t compared = 0;
  for (const bool with_options : {false, true}) {
    for_random_systems(
        40, {"integer", "integer", "text"},
        [&](const Trial& trial) { expect_program_agrees(trial, compared); }, with_options);
  }
  fmt::print("{} programs drew no warning\n", compared);
  EXPECT_GT(compared, 0);
}

}  // namespace

}  // namespace property
