#include "commands/check/survey.h"

namespace credence::commands {

std::map<catalog::PeerId, std::set<catalog::TableId>> tables_behind(const catalog::System& system,
                                                                    catalog::PeerId peer) {
  std::map<catalog::PeerId, std::set<catalog::TableId>> tables{
      {peer, {system.peers[peer].tables.begin(), system.peers[peer].tables.end()}}};
  for (std::vector open{peer}; !open.empty();) {
    const catalog::Peer& next = system.peers[open.back()];
    open.pop_back();
    std::vector<catalog::TableId> named;
    for (const catalog::ConstraintId id : next.constraints)
      std::ranges::copy(system.constraints[id].tables(), std::back_inserter(named));
    for (const catalog::TableId id : next.tables)
      std::ranges::copy(system.tables[id].definition.value_or(catalog::Definition()).reads,
                        std::back_inserter(named));
    for (const catalog::TableId table : named) {
      const catalog::PeerId owner = system.tables[table].peer;
      if (!tables.contains(owner)) open.push_back(owner);
      tables[owner].insert(table);
    }
  }
  return tables;
}

PeerState::Kind state_of(mesh::Mesh& mesh, catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  using enum PeerState::Kind;
  const bool remote = mesh.system().peers[peer].remote.has_value();
  mesh.repairs.plan_tables(peer, tables);
  if (remote && std::ranges::any_of(tables, [&](catalog::TableId table) {
        return mesh.schema.closing_input(table).has_value();
      }))
    return Unknown;
  if (remote ? !mesh.schema.offered(*tables.begin()).consistent : !mesh.repairs.is_consistent(peer))
    return Inconsistent;
  return std::ranges::any_of(tables, [&](catalog::TableId table) { return mesh.repairs.is_disputed(table); })
             ? Disputed
             : Clean;
}

}  // namespace credence::commands
