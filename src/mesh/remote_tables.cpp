#include <fmt/format.h>

#include "mesh/mesh.h"

namespace credence::mesh {

namespace {

void check_transport(const catalog::System& system, Transport transport, catalog::TableId remote) {
  if (transport == Transport::Cores) return;
  throw Error(ErrorKind::Usage,
              fmt::format("peer '{}' runs elsewhere, and passes on only its core",
                          system.peers[system.tables[remote].peer].name),
              "leave --transport out, or declare all the peers in one file");
}

}  // namespace

// Whatever a question reuses was computed from tables that it needs too, and has therefore asked about.
bool Mesh::begin(NetworkState visit) {
  visit_ = std::move(visit);
  return std::ranges::all_of(visit_.offers, [&](const auto& each) {
    return !used_.contains(each.first) || used_.at(each.first)->version == each.second->version;
  });
}

void Mesh::check_needs(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  RemoteNeeds needs = plan_.check_cycles(peer, tables, visit_);
  std::erase_if(needs, [&](const auto& need) { return visit_.offers.contains(need.first); });
  if (needs.empty()) return;
  check_transport(*system_, semantics_.transport, needs.begin()->first);
  throw NeedsNeighbors(std::move(needs));
}

const RemoteTable& Mesh::offered(catalog::TableId table) {
  check_transport(*system_, semantics_.transport, table);
  if (!visit_.offers.contains(table)) throw NeedsNeighbors({{table, visit_.path}});
  return *used_.try_emplace(table, visit_.offers.at(table)).first->second;
}

const std::vector<Column>& Mesh::columns(catalog::TableId table) {
  return system_->is_remote(table) ? offered(table).columns : sources().columns(table);
}

algebra::Relation Mesh::stored(catalog::TableId table) {
  if (!system_->is_remote(table)) return sources().rows(table);
  const types::SharedColumns& core = offered(table).core;
  if (const auto found = remote_rows_.find(table); found != remote_rows_.end()) return found->second;
  budget().meter().counts().rows += core.front()->size();
  return remote_rows_[table] = engine().attach(core);
}

std::string Mesh::place_of(catalog::TableId table, const algebra::Exprs& row) {
  return system_->is_remote(table) ? "" : sources().place_of(table, row);
}

}  // namespace credence::mesh
