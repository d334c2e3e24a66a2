#include "ground/group.h"

#include <algorithm>
#include <utility>

#include "ground/memory/group.h"
#include "ground/sql/bound.h"
#include "ground/sql/dependencies.h"
#include "ground/sql/rules.h"
#include "ground/sql/says_less.h"

namespace credence::ground {
namespace {

using algebra::Relation;

void touch_everything(Workspace& workspace) {
  for (auto& [id, table] : workspace.tables) {
    if (table.changeable) table.deletable.add(*workspace.engine, table.instance);
    table.insertable = table.spare;
  }
}

void number_rows(engine::Engine& engine, WorkTable& table, repair::Problem& problem) {
  std::vector<Relation> parts;
  for (const RowSet* rows : {&table.deletable, &table.insertable}) {
    if (rows->empty()) continue;
    check_room(problem, rows->size());
    parts.push_back(algebra::numbered(rows->rows(), problem.rows()));
    problem.stored.resize(problem.rows() + rows->size(), rows == &table.deletable ? 1 : 0);
  }
  if (!parts.empty()) table.numbered = engine.store(algebra::union_all(std::move(parts)));
}

RepairedTable conclude(engine::Engine& engine, const WorkTable& table,
                       std::span<const repair::Literal> literals, std::size_t first_row) {
  return RepairedTable::unchanged(table.surely_present()).with(engine, table.numbered, literals, first_row);
}

repair::Problem ground_in_engine(Workspace& workspace, std::span<const Shapes> all, bool whole_bound) {
  Implications general;
  for (const Shapes& shapes : all) {
    for (const Import& import : shapes.imports) apply_import(workspace, import);
    general.insert(general.end(), shapes.general.begin(), shapes.general.end());
  }
  compute_bound(workspace, general);

  Grounders grounders;
  std::vector<catalog::ConstraintId> origins;
  for (const Shapes& shapes : all) {
    for (const auto& [key, values] : shapes.dependencies)
      grounders.push_back(dependency_grounder(workspace, key, values));
    for (const Implications* list : {&shapes.general, &shapes.watched}) {
      for (const catalog::Implication* each : *list)
        grounders.push_back(std::make_unique<RuleGrounder>(workspace, *each, list == &shapes.watched));
    }
    origins.resize(grounders.size(), shapes.origin);
  }
  if (whole_bound) touch_everything(workspace);
  touch_until_closed(grounders, [&] { touch_everything(workspace); });

  repair::Problem problem;
  for (auto& [id, table] : workspace.tables) {
    number_rows(*workspace.engine, table, problem);
    if (workspace.repair != RepairKind::Delta) emit_says_less(*workspace.engine, table, problem);
    workspace.annotate(id, problem);
  }
  for (std::size_t i = 0; i < grounders.size(); ++i) {
    const std::size_t before = problem.constraints.size();
    grounders[i]->emit(problem);
    for (repair::GroundConstraint& instance : std::span(problem.constraints).subspan(before))
      instance.origin = static_cast<repair::Index>(origins[i]);
  }
  return problem;
}

std::optional<RepairedTables> solve(const Workspace& workspace, repair::Problem problem,
                                    repair::Space& space) {
  const std::optional<std::vector<repair::Literal>> literals = space.add(std::move(problem));
  if (!literals) return std::nullopt;
  RepairedTables repaired;
  std::size_t first_row = 0;
  for (const auto& [id, table] : workspace.tables) {
    if (!table.changeable) continue;
    const std::size_t count = table.deletable.size() + table.insertable.size();
    repaired[id] =
        conclude(*workspace.engine, table, std::span(*literals).subspan(first_row, count), first_row);
    first_row += count;
  }
  return repaired;
}

}  // namespace

repair::Problem ground_by_constraint(Workspace& workspace, bool whole_bound) {
  std::vector<Shapes> all;
  for (const auto& [origin, implication] : workspace.implications) {
    if (all.empty() || all.back().origin != origin) all.push_back({.origin = origin});
    all.back().general.push_back(implication);
  }
  std::ranges::for_each(all, find_dependencies);
  return ground_in_engine(workspace, all, whole_bound);
}

std::optional<RepairedTables> repair_group(Workspace workspace, repair::Space& space) {
  const auto timer = space.budget().time(base::Stage::Ground);
  if (workspace.needs_callers) return solve(workspace, ground_by_constraint(workspace, true), space);

  Shapes shapes;
  for (const auto& [origin, implication] : workspace.implications) shapes.general.push_back(implication);
  const bool in_memory = workspace.engine->is_resident() && !workspace.uses_domain() &&
                         std::ranges::all_of(shapes.general, memory::can_ground);
  find_imports(
      shapes, [&](catalog::TableId table) { return workspace.tables.at(table).changeable; },
      !workspace.uses_domain());
  find_dependencies(shapes);
  // Those that need witnesses go last, when most deletions are known, so that they seldom need a second pass.
  std::ranges::partition(shapes.general,
                         [](const catalog::Implication* each) { return each->frontier().empty(); });
  if (in_memory) return memory::repair_group(workspace, shapes, space);
  return solve(workspace, ground_in_engine(workspace, {&shapes, 1}, false), space);
}

}  // namespace credence::ground
