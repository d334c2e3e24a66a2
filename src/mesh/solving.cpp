// How the semantics turn constraints into repairs: what neighbors pass on, and when trust gives way.
#include <fmt/format.h>

#include "answer/core.h"
#include "base/names.h"
#include "ground/group.h"
#include "ground/picks.h"
#include "mesh/mesh.h"

namespace credence::mesh {

ground::Workspace Mesh::workspace(catalog::PeerId peer,
                                  const std::vector<catalog::ConstraintId>& constraints) {
  ground::Workspace workspace{.engine = &engine(), .repair = semantics_.repair};
  for (const catalog::ConstraintId id : constraints) {
    for (const catalog::Implication& part : implications(id)) workspace.implications.emplace_back(id, &part);
  }
  const auto may_change = [system = system_](catalog::ConstraintId id, catalog::TableId table) {
    return system->is_changeable(system->constraints[id].peer, table);
  };
  std::set<catalog::TableId> fixed_for_some;
  for (const catalog::ConstraintId id : constraints) {
    for (const catalog::TableId table : system_->constraints[id].tables()) {
      if (!workspace.tables.contains(table))
        workspace.tables[table] = {.types = types::types_of(columns(table)), .instance = given(peer, table)};
      workspace.tables[table].changeable |= may_change(id, table);
      if (!may_change(id, table)) fixed_for_some.insert(table);
    }
  }
  // Where each owner may change all the changeable tables it names, a minimal change is called for anyway.
  workspace.needs_callers = std::ranges::any_of(
      fixed_for_some, [&](catalog::TableId table) { return workspace.tables[table].changeable; });
  if (workspace.needs_callers) workspace.may_change = may_change;
  return workspace;
}

std::optional<ground::RepairedTables> Mesh::solve_instance(catalog::PeerId peer, ground::Workspace workspace,
                                                           bool may_soften, repair::Space& space) {
  std::optional<ground::RepairedTables> repaired = ground::repair_group(workspace, space);
  if (repaired || !may_soften || semantics_.trust == TrustKind::Hard) return repaired;

  for (auto& [id, table] : workspace.tables) table.trusted = !std::exchange(table.changeable, true);
  repaired = ground::repair_group(workspace, space);
  if (!repaired) throw std::logic_error("there is no solution though every row may go");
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

std::optional<ground::RepairedTables> Mesh::solve(catalog::PeerId peer,
                                                  const std::vector<catalog::ConstraintId>& constraints,
                                                  repair::Space& space) {
  const ground::Workspace whole = workspace(peer, constraints);
  if (semantics_.transport != Transport::Solutions) return solve_instance(peer, whole, true, space);

  std::vector<ground::NeighborSolutions> neighbors;
  for (const auto& [id, table] : whole.tables) {
    const catalog::PeerId owner = system_->tables[id].peer;
    if (owner == peer) continue;
    if (neighbors.empty() || neighbors.back().space != &peers_[owner].space)
      neighbors.push_back({&peers_[owner].space, {}});  // A peer's tables are adjacent.
    neighbors.back().tables[id] = peers_[owner].tables.at(id);
  }
  return ground::repair_each_pick(
      whole, neighbors,
      [&](const ground::Workspace& picked, bool last_resort) {
        return solve_instance(peer, picked, last_resort, space);
      },
      space);
}

bool Mesh::can_satisfy(catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints) {
  repair::Space scratch(budget());
  return solve(peer, constraints, scratch).has_value();
}

}  // namespace credence::mesh
