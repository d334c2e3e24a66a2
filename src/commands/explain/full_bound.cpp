#include "commands/explain/full_bound.h"

#include <fmt/core.h>

#include "ground/sql/bound.h"
#include "mesh/network/client.h"

namespace credence::commands {

void FullBound::ask_remote(catalog::TableId table,
                           const std::function<void(const mesh::RequestContext&)>& request) {
  try {
    const std::optional<mesh::RequestContext>& context = mesh_->run.network().context;
    if (!context) throw Error(ErrorKind::Usage, "a frozen peer asks no neighbor");
    if (context->semantics.cycles == Cycles::Cut)
      throw Error(ErrorKind::Usage, "what a neighbor passes on depends on who asks when cycles are cut");
    request(*context);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::Cancelled) throw;
    note_stop(
        fmt::format("It stops at {}, since {}.", mesh_->system().qualified_name(table), error.message()));
  }
}

algebra::Relation FullBound::at_remote(catalog::TableId table) {
  algebra::Relation rows = mesh_->stored.rows(table);
  ask_remote(table, [&](const mesh::RequestContext& context) {
    const mesh::RemoteTable held = mesh::request_held_back(mesh_->system(), table, context);
    if (!held.consistent || held.columns != mesh_->schema.columns(table))
      throw Error(ErrorKind::Unreachable, "it has just changed");
    rows = algebra::union_all({rows, mesh_->engine().attach(held.core)});
    stops_.insert(held.warnings.begin(), held.warnings.end());
  });
  return rows;
}

algebra::Relation FullBound::offered(catalog::PeerId peer, catalog::TableId table) {
  const catalog::PeerId owner = mesh_->system().tables[table].peer;
  if (owner != peer && mesh_->semantics().transport != Transport::All) return rows(owner, table);
  if (mesh_->system().is_remote(table)) return at_remote(table);
  if (mesh_->system().tables[table].is_view && mesh_->repairs.is_disputed(table)) {
    note_stop(
        fmt::format("It stops at {}, a view that holds back its disputed answers; explain one at that peer.",
                    mesh_->system().qualified_name(table)));
  }
  return mesh_->system().is_judged(table)
             ? algebra::union_all({mesh_->stored.rows(table), mesh_->starting.rows(table)})
             : mesh_->stored.rows(table);
}

algebra::Relation FullBound::rows(catalog::PeerId peer, catalog::TableId table) {
  if (const auto found = known_.find({peer, table}); found != known_.end()) return found->second;
  ground::Workspace workspace = mesh_->repairs.workspace(peer, mesh_->repairs.constraints_on(peer, table));
  for (auto& [id, each] : workspace.tables) {
    each.instance = offered(peer, id);
    each.changeable = each.changeable || mesh_->semantics().trust == TrustKind::Soft;
  }
  ground::compute_bound(workspace);
  for (const auto& [id, each] : workspace.tables) {
    if (each.changeable) known_[{peer, id}] = each.bound();
  }
  if (!known_.contains({peer, table})) known_[{peer, table}] = offered(peer, table);
  return known_.at({peer, table});
}

}  // namespace credence::commands
