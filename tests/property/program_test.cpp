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
std::string run_clingo(const std::string& program) {
  const support::Folder folder;
  folder.write("p.lp", program);
  const std::size_t flags = program.find("clingo FILE") + 11;
  const std::string command =
      fmt::format("clingo '{}' {} > '{}' 2>&1", folder.path("p.lp"),
                  program.substr(flags, program.find('\n', flags) - flags), folder.path("out"));
  const int status =
      std::system(command.c_str());  // NOLINT(bugprone-command-processor, concurrency-mt-unsafe)
  std::ostringstream output;
  output << std::ifstream(folder.path("out")).rdbuf();
  EXPECT_TRUE(WEXITSTATUS(status) == 20 || WEXITSTATUS(status) == 30) << output.str();
  return output.str();
}

std::vector<reference::Instance> models_in(const std::string& output, const reference::Instance& blank) {
  std::istringstream lines(output);
  std::vector<reference::Instance> models;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("Answer:") && std::getline(lines, line)) models.push_back(parse_model(line, blank));
  }
  return models;
}

bool warns_of_program(const Trial& trial) {
  return std::ranges::any_of(*trial.warnings, [](const std::string& each) {
    return each.find("the program may") != std::string::npos;
  });
}

void expect_query_agrees(const Trial& trial, const credence::ProgramOptions& options) {
  const bool in_sql = trial.type == "integer" && trial.dice->chance(50);
  *trial.query = in_sql ? random_sql(*trial.dice) : retyped(text_of(random_rules(*trial.dice)), trial.type);
  try {
    const std::string asking = trial.peer.program_with(options, *trial.query).text;
    EXPECT_EQ(models_in(run_clingo(asking), {{"ans", {}}}).back().at("ans"),
              tuples_of(trial.peer.query(*trial.query).rows))
        << *trial.query << "\n"
        << asking;
  } catch (const credence::Error& error) {
    if (!in_sql || error.message().find("no counterpart") == std::string::npos) throw;
  }
}

// Whatever the program's faults are, `verify` must tell the solutions among its models.
void expect_models_are_told_apart(const Trial& trial, const std::string& output,
                                  const std::vector<reference::Instance>& models) {
  constexpr std::size_t kMostVerified = 6;
  if (trial.solutions.empty() || models.empty() || models.size() > kMostVerified) return;
  const std::vector<credence::Verdict> verdicts = trial.peer.verify_models(output);
  ASSERT_EQ(verdicts.size(), models.size());
  for (std::size_t i = 0; i < models.size(); ++i)
    EXPECT_EQ(verdicts[i].reason == credence::Verdict::Reason::None, trial.solutions.contains(models[i]))
        << output;
}

// `compared` counts the programs that drew no warning, by their kinds.
void expect_program_agrees(const Trial& trial, const credence::ProgramOptions& options,
                           std::map<std::string, std::size_t>& compared) {
  credence::Program program;
  try {
    program = trial.peer.program_with(options);
  } catch (const credence::Error& error) {
    if (error.code() != credence::ErrorCode::Unsupported) throw;
    return;
  }
  SCOPED_TRACE(program.text);
  const std::string output = run_clingo(program.text);
  const std::vector<reference::Instance> models =
      models_in(output, {{"p0.r", {}}, {"p0.s", {}}, {"p0.t", {}}, {"p0.u", {}}});
  std::set<reference::Instance> found(models.begin(), models.end());
  std::erase_if(found, [](const reference::Instance& each) { return each.contains("inconsistent"); });
  if (trial.dice->chance(30) || found != trial.solutions) expect_models_are_told_apart(trial, output, models);
  if (warns_of_program(trial)) return;
  EXPECT_EQ(found, trial.solutions);
  ++compared[std::string(name_of(program.kind))];
  ++compared[fmt::format("transport {}", name_of(trial.semantics.transport))];
  for (const char* part : {"chosen", "_core(", "not inconsistentg"})
    compared[part] += program.text.find(part) != std::string::npos ? 1U : 0U;
  if (!trial.solutions.empty()) expect_query_agrees(trial, options);
}

bool names_table_of(const reference::Peer& reader, const std::string& owner) {
  return std::ranges::any_of(reader.constraints, [&](const reference::Constraint& constraint) {
    return std::ranges::any_of(constraint.tables,
                               [&](const std::string& table) { return table.starts_with(owner); });
  });
}

// One in which p0 reads p1, and p1 reads p2, which has constraints too.
reference::System random_chain(support::Dice& dice) {
  while (true) {
    reference::System system = random_system(dice);
    if (system.size() > 2 && names_table_of(system[0], "p1") && names_table_of(system[1], "p2") &&
        !system[2].constraints.empty())
      return system;
  }
}

bool imports_into_p0(const reference::Implication& implication) {
  const auto is_own = [](const reference::Atom& atom) { return atom.table.starts_with("p0"); };
  return std::ranges::none_of(implication.antecedent.atoms, is_own) && implication.disjuncts.size() == 1 &&
         implication.disjuncts[0].atoms.size() == 1 && is_own(implication.disjuncts[0].atoms[0]);
}

// One in which p0 only imports.
reference::System random_importer(support::Dice& dice) {
  while (true) {
    reference::System system = random_system(dice);
    for (auto& [neighbor, more] : system[0].trusts_more) more = true;
    std::erase_if(system[0].constraints, [](const reference::Constraint& each) {
      return !std::ranges::all_of(each.meaning, imports_into_p0);
    });
    if (system[0].constraints.size() > 1) return system;
  }
}

std::map<std::string, std::size_t> compare_programs(
    const credence::ProgramOptions& options, std::uint64_t with_defaults, std::uint64_t with_options,
    reference::System (*make_system)(support::Dice&) = random_system) {
  std::map<std::string, std::size_t> compared;
  const auto check = [&](const Trial& trial) { expect_program_agrees(trial, options, compared); };
  for_random_systems(with_defaults, {"integer", "integer", "text"}, check, false, {}, make_system);
  for_random_systems(with_options, {"integer", "integer", "text"}, check, true, {}, make_system);
  for (const auto& [kind, count] : compared) fmt::print("{}: {} programs drew no warning\n", kind, count);
  return compared;
}

TEST(Programs, ClingoFindsTheSolutionsUnlessThereIsAWarning) {
  auto compared = compare_programs({}, 40, 80);
  for (const char* kind : {"disjunctive", "chosen", "transport solutions", "transport all"})
    EXPECT_GT(compared[kind], 0U) << kind;
}

TEST(Programs, TheManifoldFindsTheCoresItself) {
  auto compared = compare_programs({.manifold = true}, 30, 40, random_chain);
  for (const char* kind : {"_core(", "not inconsistentg", "transport solutions"})
    EXPECT_GT(compared[kind], 0U) << kind;
}

TEST(Programs, TheSimplestHasTheSameModels) {
  EXPECT_GT(compare_programs({.simplest = true}, 50, 30)["normal"], 0U);
  EXPECT_GT(compare_programs({.simplest = true}, 20, 10, random_importer)["Datalog"], 0U);
}

}  // namespace

}  // namespace property
