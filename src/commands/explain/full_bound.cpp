#include "commands/explain/full_bound.h"

#include "ground/sql/bound.h"

namespace credence::commands {

algebra::Relation FullBound::offered(catalog::PeerId peer, catalog::TableId table) {
  const catalog::PeerId owner = mesh_->system().tables[table].peer;
  if (owner != peer && mesh_->semantics().transport != Transport::All) return rows(owner, table);
  return mesh_->system().is_decided(table)
             ? algebra::union_all({mesh_->stored(table), mesh_->starting(table)})
             : mesh_->stored(table);
}

algebra::Relation FullBound::rows(catalog::PeerId peer, catalog::TableId table) {
  if (const auto found = known_.find({peer, table}); found != known_.end()) return found->second;
  ground::Workspace workspace = mesh_->workspace(peer, mesh_->constraints_on(peer, table));
  for (auto& [id, each] : workspace.tables) {
    each.instance = offered(peer, id);
    each.changeable = each.changeable || mesh_->semantics().trust == TrustKind::Soft;
  }
  ground::compute_bound(workspace);
  for (const auto& [id, each] : workspace.tables) {
    if (each.changeable) known_[{peer, id}] = each.bound();
  }
  return known_.try_emplace({peer, table}, offered(peer, table)).first->second;
}

}  // namespace credence::commands
