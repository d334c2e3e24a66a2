#include "commands/check/survey.h"

#include "answer/core.h"

namespace credence::commands {

std::map<catalog::PeerId, std::set<catalog::TableId>> tables_behind(const catalog::System& system,
                                                                    catalog::PeerId peer) {
  std::map<catalog::PeerId, std::set<catalog::TableId>> tables{
      {peer, {system.peers[peer].tables.begin(), system.peers[peer].tables.end()}}};
  for (std::vector open{peer}; !open.empty();) {
    const catalog::Peer& next = system.peers[open.back()];
    open.pop_back();
    for (const catalog::ConstraintId id : next.constraints) {
      for (const catalog::TableId table : system.constraints[id].tables()) {
        const catalog::PeerId owner = system.tables[table].peer;
        if (!tables.contains(owner)) open.push_back(owner);
        tables[owner].insert(table);
      }
    }
  }
  return tables;
}

PeerState::Kind state_of(mesh::Mesh& mesh, catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  using enum PeerState::Kind;
  const bool remote = mesh.system().peers[peer].remote.has_value();
  mesh.plan({peer, tables});
  if (remote ? !mesh.offered(*tables.begin()).consistent : !mesh.is_consistent(peer)) return Inconsistent;
  const auto is_disputed = [&](catalog::TableId table) {
    return remote ? mesh.offered(table).disputed : answer::is_disputed(mesh.prepare(peer, {table}), table);
  };
  return std::ranges::any_of(tables, is_disputed) ? Disputed : Clean;
}

}  // namespace credence::commands
