#include "ground/group.h"

#include "base/assert.h"
#include "ground/losses.h"
#include "ground/memory/tables.h"
#include "ground/sql/tables.h"

namespace credence::ground {

repair::Problem ground_by_constraint(Workspace& workspace, bool whole_bound) {
  return ground(workspace, analyze(workspace, true), *tables_in_engine(workspace), whole_bound);
}

namespace {

// The shortcuts of grounding follow from the constraints alone, so the analysis tells which are put to use.
void count_shortcuts(const Workspace& workspace, const Analysis& analysis, base::Meter& meter) {
  using enum base::Shortcut;
  const bool in_memory = meter.count(GroundInMemory, workspace.shortcuts.has(GroundInMemory));
  meter.count(ImportsAsInserts, !analysis.imports.empty());
  meter.count(KeyBlocks, !analysis.blocks.empty());
  meter.count(TouchedRows, !workspace.needs_callers && workspace.shortcuts.has(TouchedRows));
  for (const Rule& rule : analysis.rules) {
    meter.count(SortedInequalities,
                in_memory && workspace.shortcuts.has(SortedInequalities) && rule.compares_two_rows());
    meter.count(Bicliques, in_memory && rule.denies_pair);
    meter.count(SurvivingKeys, rule.accepts_rivals);
  }
}

}  // namespace

std::optional<RepairedTables> repair_group(Workspace workspace, repair::Space& space) {
  const auto timer = space.budget().time(base::Stage::Ground);
  const Analysis analysis = analyze(workspace, workspace.needs_callers);
  count_shortcuts(workspace, analysis, space.budget().meter());
  const std::unique_ptr<GroupTables> tables =
      workspace.shortcuts.has(base::Shortcut::GroundInMemory)
          ? memory::tables_in_memory(workspace, analysis, space.budget())
          : tables_in_engine(workspace);
  // Changes that must be called for can call for each other in a circle, which no violation reaches.
  const bool whole_bound = workspace.needs_callers || !workspace.shortcuts.has(base::Shortcut::TouchedRows);
  repair::Problem problem = ground(workspace, analysis, *tables, whole_bound);
  const std::optional<repair::Problem> whole = can_lose_rows(problem) ? std::optional(problem) : std::nullopt;
  const std::optional<std::vector<repair::Literal>> literals =
      space.add(std::move(problem), workspace.threads);
  if (!literals) return std::nullopt;
  RepairedTables repaired;
  for (const auto& [id, table] : workspace.tables) {
    if (!table.changeable) continue;
    repaired[id] = tables->conclude(id, *literals);
    base::expect(algebra::width_of(repaired[id].possible) == table.types.size() + 1,
                 "a repaired table has its columns and a literal");
  }
  if (whole) note_losses(workspace, *whole, *literals, space, repaired);
  return repaired;
}

}  // namespace credence::ground
