// How the semantics turn constraints into repairs: what neighbors pass on, and when trust gives way.
#include <fmt/format.h>

#include "answer/core.h"
#include "base/assert.h"
#include "base/names.h"
#include "ground/group.h"
#include "ground/picks.h"
#include "mesh/failing_rows.h"
#include "mesh/repairs.h"

namespace credence::mesh {

namespace {

// The tables whose rows bring others in, or let them stay. Under a denial, a row that is held back costs
// none.
std::set<catalog::TableId> suppliers(const catalog::System& system,
                                     std::span<const catalog::ConstraintId> constraints) {
  std::set<catalog::TableId> tables;
  for (const catalog::ConstraintId id : constraints) {
    const catalog::Constraint& constraint = system.constraints[id];
    if (std::ranges::all_of(constraint.disjuncts,
                            [](const catalog::DisjunctOutline& each) { return each.tables.empty(); }))
      continue;
    for (const catalog::TableId table : constraint.tables()) tables.insert(table);
  }
  return tables;
}

}  // namespace

ground::Workspace Repairs::workspace(catalog::PeerId peer,
                                     const std::vector<catalog::ConstraintId>& constraints, bool only_held) {
  ground::Workspace workspace = planner::outline(*schema_, constraints);
  workspace.engine = &run_->engine();
  workspace.threads = run_->engine_plan().options.threads_in_use();
  for (auto& [id, table] : workspace.tables) {
    table.instance = only_held ? held(peer, id) : given(peer, id);
    if (run_->system().is_judged(id)) {
      const start::Starting& started = starting_->of(id);
      if (started.resident) workspace.patched.emplace(started.rows, *started.resident);
    }
    if (workspace.repair == RepairKind::Cardinality &&
        (run_->system().tables[id].peer == peer || run_->semantics().transport == Transport::All))
      table.copies = starting_->copies(id);
    if (table.copies && !only_held) table.copies = starting_->held().with_in_place(id, table.copies);
  }
  return workspace;
}

std::optional<ground::RepairedTables> Repairs::solve_instance(catalog::PeerId peer,
                                                              ground::Workspace workspace, bool may_soften,
                                                              repair::Space& space) {
  std::optional<ground::RepairedTables> repaired = ground::repair_group(workspace, space);
  if (repaired || !may_soften || run_->semantics().trust == TrustKind::Hard) return repaired;

  for (auto& [id, table] : workspace.tables) table.trusted = !std::exchange(table.changeable, true);
  repaired = ground::repair_group(workspace, space);
  if (!repaired) base::fail_assertion("there is a solution once every row may go");
  const answer::Context softened{&run_->engine(), &space, &*repaired};
  for (const auto& [id, table] : workspace.tables) {
    if (!table.trusted) continue;
    const std::size_t changed = run_->engine().count(algebra::distinct(
        algebra::union_all({algebra::without(table.instance, answer::core_of(softened, id)),
                            algebra::without(answer::possible_rows(softened, id), table.instance)})));
    if (changed == 0) continue;
    run_->warn(
        WarningCode::SoftTrust,
        fmt::format(
            "peer '{}' has no solution under hard trust; soft trust changes {} of {} in some or all of its "
            "solutions",
            run_->system().peers[peer].name, base::counted(changed, "trusted row"),
            run_->system().qualified_name(id)));
  }
  return repaired;
}

std::optional<ground::RepairedTables> Repairs::solve(catalog::PeerId peer, const ground::Workspace& whole,
                                                     repair::Space& space) {
  if (run_->semantics().transport != Transport::Solutions) return solve_instance(peer, whole, true, space);

  std::vector<ground::NeighborSolutions> neighbors;
  for (const auto& [id, table] : whole.tables) {
    const catalog::PeerId owner = run_->system().tables[id].peer;
    if (owner == peer) continue;
    repair_table(owner, id);
    if (neighbors.empty() || neighbors.back().space != &state_of(owner).space)
      neighbors.push_back({&state_of(owner).space, {}});  // A peer's tables are adjacent.
    neighbors.back().tables[id] = state_of(owner).tables.at(id);
  }
  return ground::repair_each_pick(
      whole, neighbors,
      [&](const ground::Workspace& picked, bool last_resort) {
        return solve_instance(peer, picked, last_resort, space);
      },
      space);
}

bool Repairs::can_satisfy(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints) {
  repair::Space scratch(run_->budget(), run_->engine_plan().enabled);
  return solve(peer, workspace(peer, constraints), scratch).has_value();
}

base::Once<ConflictList>& Repairs::conflicts_of(catalog::ConstraintId constraint, ConflictScope scope) {
  for (const planner::GroupId id : run_->needs().groups_of(run_->system().constraints[constraint].peer)) {
    if (std::ranges::count(run_->needs().group(id).constraints, constraint) > 0)
      return entry(id).conflicts.at(constraint).at(static_cast<std::size_t>(scope));
  }
  base::fail_assertion("every constraint is in a group");
}

void Repairs::add_inputs(std::optional<catalog::PeerId> reader, catalog::TableId table, Inputs& inputs) {
  inputs.serials.push_back(stored_->entry(table).serial);
  const catalog::PeerId owner = run_->system().tables[table].peer;
  if (owner == reader || run_->semantics().transport == Transport::All) return;
  for (const planner::GroupId theirs : run_->needs().groups_of(owner)) {
    if (!run_->needs().group(theirs).can_fail && !run_->needs().group(theirs).changeable.contains(table))
      continue;
    if (!methods_.contains(theirs)) plan_tables(owner, {table});
    inputs.serials.push_back(entry(theirs).serial);
  }
}

Snapshots::Entry& Repairs::entry(planner::GroupId id) {
  if (const auto found = entries_.find(id); found != entries_.end()) return *found->second;
  base::expect(methods_.contains(id), "each group that is used has been planned");
  const planner::Group& group = run_->needs().group(id);
  Inputs inputs{.left_out = methods_.at(id).left_out.constraints};
  for (const catalog::TableId table : group.tables) {
    add_inputs(group.peer, table, inputs);
    if (run_->system().tables[table].peer == group.peer && !methods_.at(id).left_out.tables.contains(table))
      starting_->held().add_inputs(table, inputs);
    starting_->add_decisions(group.peer, table, inputs);
    if (run_->semantics().transport == Transport::All)
      starting_->add_decisions(run_->system().tables[table].peer, table, inputs);
    if (run_->system().tables[table].peer == group.peer && run_->system().is_judged(table) &&
        !methods_.at(id).left_out.tables.contains(table))
      inputs.thinnings.push_back(starting_->thinning(table));
  }
  return *entries_.emplace(id, run_->shared().snapshots->entry(run_->semantics(), id, std::move(inputs)))
              .first->second;
}

void Repairs::make_snapshot(planner::GroupId id, Snapshot& made) {
  const planner::Group& group = run_->needs().group(id);
  const std::vector<catalog::ConstraintId> constraints = methods_.at(id).kept(remaining_constraints(group));
  ground::Workspace whole = workspace(group.peer, constraints, true);
  whole.shortcuts = methods_.at(id).shortcuts.taken();
  repair::Space space(run_->budget(), whole.shortcuts);
  try {
    if (std::optional<ground::RepairedTables> tables = solve(group.peer, whole, space)) {
      made.tables = std::move(*tables);
      made.components = std::move(space).freeze();
    }
  } catch (const Error& error) {
    blame(*stored_, error, constraints,
          [&](catalog::TableId table) { return whole.tables.at(table).instance; });
  }
  for (const catalog::TableId table : suppliers(run_->system(), constraints)) {
    if (run_->semantics().transport == Transport::Cores && run_->system().tables[table].peer != group.peer)
      warn_if_held_back(group.peer, table);
  }
  base::expect(made.components || group.can_fail, "a group that cannot fail has a solution");
  run_->budget().meter().count(base::Shortcut::ChildTables, !methods_.at(id).left_out.tables.empty());
  ++run_->budget().meter().counts().groups;
}

// A query that waits here for another cannot be waited for in turn, since needs have no cycle.
const Snapshot& Repairs::snapshot(planner::GroupId id) {
  return entry(id).snapshot.get(run_->budget(), [&] {
    Snapshot made;
    made.warnings = run_->warnings_of([&] { make_snapshot(id, made); });
    return made;
  });
}

}  // namespace credence::mesh
