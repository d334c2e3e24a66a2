// How the semantics turn constraints into repairs: what neighbors pass on, and when trust gives way.
#include <fmt/format.h>

#include "answer/core.h"
#include "base/assert.h"
#include "base/finally.h"
#include "base/names.h"
#include "ground/group.h"
#include "ground/picks.h"
#include "mesh/mesh.h"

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

ground::Workspace Mesh::workspace(catalog::PeerId peer,
                                  const std::vector<catalog::ConstraintId>& constraints) {
  ground::Workspace workspace = planner::outline(*this, constraints);
  workspace.engine = &engine();
  workspace.threads = engine_plan().options.threads_in_use();
  for (auto& [id, table] : workspace.tables) {
    table.instance = given(peer, id);
    const start::Starting started = starting_.contains(id) ? starting_.at(id) : start::Starting();
    if (started.resident) workspace.patched.emplace(started.rows, *started.resident);
    if (workspace.repair == RepairKind::Cardinality &&
        (system_->tables[id].peer == peer || semantics().transport == Transport::All))
      table.copies = copies(id);
  }
  return workspace;
}

std::optional<ground::RepairedTables> Mesh::solve_instance(catalog::PeerId peer, ground::Workspace workspace,
                                                           bool may_soften, repair::Space& space) {
  std::optional<ground::RepairedTables> repaired = ground::repair_group(workspace, space);
  if (repaired || !may_soften || semantics().trust == TrustKind::Hard) return repaired;

  for (auto& [id, table] : workspace.tables) table.trusted = !std::exchange(table.changeable, true);
  repaired = ground::repair_group(workspace, space);
  if (!repaired) base::fail_assertion("there is a solution once every row may go");
  const answer::Context softened{&engine(), &space, &*repaired};
  for (const auto& [id, table] : workspace.tables) {
    if (!table.trusted) continue;
    const std::size_t changed = engine().count(algebra::distinct(
        algebra::union_all({algebra::without(table.instance, answer::core_of(softened, id)),
                            algebra::without(answer::possible_rows(softened, id), table.instance)})));
    if (changed == 0) continue;
    warn(fmt::format(
        "peer '{}' has no solution under hard trust; soft trust changes {} of {} in some or all of its "
        "solutions",
        system_->peers[peer].name, base::counted(changed, "trusted row"), system_->qualified_name(id)));
  }
  return repaired;
}

std::optional<ground::RepairedTables> Mesh::solve(catalog::PeerId peer, const ground::Workspace& whole,
                                                  repair::Space& space) {
  if (semantics().transport != Transport::Solutions) return solve_instance(peer, whole, true, space);

  std::vector<ground::NeighborSolutions> neighbors;
  for (const auto& [id, table] : whole.tables) {
    const catalog::PeerId owner = system_->tables[id].peer;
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

bool Mesh::can_satisfy(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints) {
  repair::Space scratch(budget(), engine_plan().enabled);
  return solve(peer, workspace(peer, constraints), scratch).has_value();
}

void* Mesh::kept_with_snapshot(catalog::ConstraintId constraint,
                               const std::function<std::shared_ptr<void>()>& make) {
  for (const planner::GroupId id : needs().groups_of(system_->constraints[constraint].peer)) {
    if (std::ranges::count(needs().group(id).constraints, constraint) > 0)
      return entry(id).kept.at(constraint).get(budget(), std::cref(make)).get();
  }
  base::fail_assertion("every constraint is in a group");
}

Snapshots::Entry& Mesh::entry(planner::GroupId id) {
  if (const auto found = entries_.find(id); found != entries_.end()) return *found->second;
  base::expect(methods_.contains(id), "each group that is used has been planned");
  const planner::Group& group = needs().group(id);
  Inputs inputs{.left_out = methods_.at(id).left_out.constraints};
  for (const catalog::TableId table : group.tables) {
    add_inputs(group.peer, table, inputs);
    add_decisions(group.peer, table, inputs);
    if (semantics().transport == Transport::All) add_decisions(system_->tables[table].peer, table, inputs);
    if (system_->tables[table].peer == group.peer && system_->is_decided(table) &&
        !methods_.at(id).left_out.tables.contains(table))
      inputs.thinnings.push_back(thinning(table));
  }
  return *entries_.emplace(id, shared_.snapshots->entry(semantics(), id, std::move(inputs))).first->second;
}

// A query that waits here for another cannot be waited for in turn, since needs have no cycle.
const Snapshot& Mesh::snapshot(planner::GroupId id) {
  return entry(id).snapshot.get(budget(), [&] {
    Snapshot made;
    const base::Finally restore(
        [this, outer = std::exchange(snapshot_warnings_, &made.warnings)] { snapshot_warnings_ = outer; });
    const planner::Group& group = needs().group(id);
    const std::vector<catalog::ConstraintId> constraints = methods_.at(id).kept(remaining_constraints(group));
    ground::Workspace whole = workspace(group.peer, constraints);
    whole.shortcuts = methods_.at(id).decisions.taken();
    repair::Space space(budget(), whole.shortcuts);
    try {
      if (std::optional<ground::RepairedTables> tables = solve(group.peer, whole, space)) {
        made.tables = std::move(*tables);
        made.components = std::move(space).freeze();
      }
    } catch (const Error& error) {
      blame(error, constraints, [&](catalog::TableId table) { return whole.tables.at(table).instance; });
    }
    for (const catalog::TableId table : suppliers(*system_, constraints)) {
      if (semantics().transport == Transport::Cores && system_->tables[table].peer != group.peer)
        warn_if_held_back(group.peer, table);
    }
    base::expect(made.components || group.can_fail, "a group that cannot fail has a solution");
    ++budget().meter().counts().groups;
    return made;
  });
}

}  // namespace credence::mesh
