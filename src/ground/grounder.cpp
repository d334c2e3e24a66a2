#include "ground/grounder.h"

#include <utility>

#include "credence/error.h"
#include "repair/problem/circuit.h"

namespace credence::ground {

namespace {

using Grounders = std::vector<std::unique_ptr<Grounder>>;

// Marks rows until no grounder finds more. They are then the set T of repair/preprocess/untouched.cpp, where
// the argument is given, or a larger set that is closed, which will do as well.
void touch_until_closed(const Grounders& grounders, GroupTables& tables) {
  // A long chain of references would take a pass over the tables for each link. The solver's own closure is
  // faster.
  constexpr int kMostRounds = 12;
  std::vector<std::size_t> seen(grounders.size());
  bool grew = true;
  for (int round = 0; std::exchange(grew, false); ++round) {
    if (round == kMostRounds) tables.touch_everything();
    for (std::size_t i = 0; i < grounders.size(); ++i) {
      const std::size_t progress = grounders[i]->progress();
      if (std::exchange(seen[i], progress) == progress) continue;
      grounders[i]->touch();
      grew = true;
    }
  }
}

}  // namespace

repair::Problem ground(Workspace& workspace, const Analysis& analysis, GroupTables& tables,
                       bool whole_bound) {
  for (const Import& import : analysis.imports) tables.apply_import(import);
  std::vector<Rule> inserting = analysis.rules;
  std::erase_if(inserting, [](const Rule& rule) { return rule.holds_at_first || rule.witnesses.empty(); });
  tables.compute_bound(inserting);

  Grounders grounders;
  std::vector<catalog::ConstraintId> origins;
  const auto add_grounders = [&](const auto& shapes) {
    for (const auto& shape : shapes) {
      grounders.push_back(tables.grounder_for(shape));
      origins.push_back(shape.origin);
    }
  };
  add_grounders(analysis.blocks);
  add_grounders(analysis.rules);
  if (whole_bound) tables.touch_everything();
  touch_until_closed(grounders, tables);

  repair::Problem problem;
  for (auto& [id, table] : workspace.tables) {
    table.first_row = problem.rows();
    tables.number_rows(id, problem);
    table.end_row = problem.rows();
    workspace.annotate(id, problem);
  }
  for (std::size_t i = 0; i < grounders.size(); ++i) {
    const std::size_t before = problem.constraints.size();
    grounders[i]->emit(problem);
    for (repair::GroundConstraint& each : std::span(problem.constraints).subspan(before))
      each.origin = static_cast<repair::Index>(origins[i]);
  }
  return problem;
}

void check_room(const repair::Problem& problem, std::size_t rows) {
  if (problem.rows() + rows >= repair::kFirstGate / 2)
    throw Error(ErrorKind::Limit, "too many rows are in dispute");
}

}  // namespace credence::ground
