// How the semantics turn constraints into repairs: what neighbors pass on, and when trust gives way.
#include <fmt/format.h>

#include "answer/core.h"
#include "ground/group.h"
#include "ground/picks.h"
#include "mesh/mesh.h"
#include "model/names.h"

namespace credence::mesh {

ground::Workspace Mesh::workspace(model::PeerId peer, const std::vector<model::ConstraintId>& constraints) {
  ground::Workspace workspace{.engine = &engine(), .repair = semantics_.repair};
  for (const model::ConstraintId id : constraints) {
    for (const model::Implication& part : implications(id)) workspace.implications.emplace_back(id, &part);
  }
  const auto may_change = [system = system_](model::ConstraintId id, model::TableId table) {
    return system->is_changeable(system->constraints[id].peer, table);
  };
  std::set<model::TableId> fixed_for_some;
  for (const model::ConstraintId id : constraints) {
    for (const model::TableId table : system_->constraints[id].tables()) {
      if (!workspace.tables.contains(table))
        workspace.tables[table] = {.types = model::types_of(columns(table)), .instance = given(peer, table)};
      workspace.tables[table].changeable |= may_change(id, table);
      if (!may_change(id, table)) fixed_for_some.insert(table);
    }
  }
  // Where each owner may change all the changeable tables it names, a minimal change is called for anyway.
  workspace.needs_callers = std::ranges::any_of(
      fixed_for_some, [&](model::TableId table) { return workspace.tables[table].changeable; });
  if (workspace.needs_callers) workspace.may_change = may_change;
  return workspace;
}

std::optional<ground::RepairedTables> Mesh::solve_instance(model::PeerId peer, ground::Workspace workspace,
                                                           bool may_soften, repair::Space& space) {
  std::optional<ground::RepairedTables> repaired = ground::repair_group(workspace, space);
  if (repaired || !may_soften || semantics_.trust == TrustKind::Hard) return repaired;

  for (auto& [id, table] : workspace.tables) table.trusted = !std::exchange(table.changeable, true);
  repaired = ground::repair_group(workspace, space);
  if (!repaired) throw std::logic_error("there is no solution though every row may go");
  const answer::Context softened{&engine(), &space, &*repaired};
  for (const auto& [id, table] : workspace.tables) {
    if (!table.trusted) continue;
    const std::size_t changed = engine().count(model::distinct(
        model::union_all({model::without(table.instance, answer::core_of(softened, id)),
                          model::without(answer::possible_rows(softened, id), table.instance)})));
    if (changed == 0) continue;
    warn(fmt::format(
        "peer '{}' has no solution under hard trust; soft trust changes {} of {} in some or all of its "
        "solutions",
        system_->peers[peer].name, model::counted(changed, "trusted row"), system_->qualified_name(id)));
  }
  return repaired;
}

std::optional<ground::RepairedTables> Mesh::solve(model::PeerId peer,
                                                  const std::vector<model::ConstraintId>& constraints,
                                                  repair::Space& space) {
  const ground::Workspace whole = workspace(peer, constraints);
  if (semantics_.transport != Transport::Solutions) return solve_instance(peer, whole, true, space);

  std::vector<ground::Offer> offers;
  for (const auto& [id, table] : whole.tables) {
    const model::PeerId owner = system_->tables[id].peer;
    if (owner == peer) continue;
    if (offers.empty() || offers.back().space != &peers_[owner].space)
      offers.push_back({&peers_[owner].space, {}});  // A peer's tables are adjacent.
    offers.back().tables[id] = peers_[owner].tables.at(id);
  }
  return ground::repair_each_pick(
      whole, offers,
      [&](const ground::Workspace& picked, bool last_resort) {
        return solve_instance(peer, picked, last_resort, space);
      },
      space);
}

bool Mesh::can_satisfy(model::PeerId peer, const std::vector<model::ConstraintId>& constraints) {
  repair::Space scratch(budget());
  return solve(peer, constraints, scratch).has_value();
}

}  // namespace credence::mesh
