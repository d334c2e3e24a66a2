#include "ground/group.h"

#include "base/assert.h"
#include "ground/memory/tables.h"
#include "ground/sql/tables.h"

namespace credence::ground {

repair::Problem ground_by_constraint(Workspace& workspace, bool whole_bound) {
  return ground(workspace, analyze(workspace, true), *tables_in_engine(workspace), whole_bound);
}

std::optional<RepairedTables> repair_group(Workspace workspace, repair::Space& space) {
  const auto timer = space.budget().time(base::Stage::Ground);
  const Analysis analysis = analyze(workspace, workspace.needs_callers);
  const std::unique_ptr<GroupTables> tables =
      workspace.shortcuts.has(base::Shortcut::GroundInMemory)
          ? memory::tables_in_memory(workspace, analysis, space.budget())
          : tables_in_engine(workspace);
  // Changes that must be called for can call for each other in a circle, which no violation reaches.
  const bool whole_bound = workspace.needs_callers || !workspace.shortcuts.has(base::Shortcut::TouchedRows);
  const std::optional<std::vector<repair::Literal>> literals =
      space.add(ground(workspace, analysis, *tables, whole_bound), workspace.threads);
  if (!literals) return std::nullopt;
  RepairedTables repaired;
  for (const auto& [id, table] : workspace.tables) {
    if (!table.changeable) continue;
    repaired[id] = tables->conclude(id, *literals);
    base::expect(algebra::width_of(repaired[id].possible) == table.types.size() + 1,
                 "a repaired table has its columns and a literal");
  }
  return repaired;
}

}  // namespace credence::ground
