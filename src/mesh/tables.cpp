// The mesh's tables before any repair, whether they come from a source or from a remote neighbor.

#include <fmt/format.h>

#include "algebra/nulls.h"
#include "base/names.h"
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

void Mesh::require(planner::RemoteNeeds tables) {
  std::erase_if(tables, [&](const auto& need) { return network().offers.contains(need.first); });
  if (tables.empty()) return;
  check_transport(*system_, semantics().transport, tables.begin()->first);
  throw NeedsNeighbors(std::move(tables));
}

const RemoteTable& Mesh::offered(catalog::TableId table) const {
  check_transport(*system_, semantics().transport, table);
  if (!network().offers.contains(table)) throw NeedsNeighbors({{table, network().path.steps}});
  return *network().offers.at(table);
}

lang::Scope Mesh::scope(catalog::PeerId peer) {
  return {system_, peer,
          [this](catalog::TableId table) -> const std::vector<Column>& { return columns(table); }};
}

const std::vector<catalog::Implication>& Mesh::implications(catalog::ConstraintId constraint) {
  auto& checked = implications_[constraint];
  if (!checked)
    checked = shared_.file->implications(constraint, scope(system_->constraints[constraint].peer).columns);
  return *checked;
}

bool Mesh::has_nulls(catalog::TableId table) {
  const std::vector<bool> filled = algebra::NullAnalysis().filled(stored(table));
  algebra::Select rows{.outputs = {algebra::integer(1)}, .limit = 1};
  const algebra::Range row = rows.add(stored(table));
  algebra::Exprs nulls;
  for (std::size_t i = 0; i < filled.size(); ++i) {
    if (!filled[i]) nulls.push_back(algebra::call(algebra::Op::IsNull, {row[i]}));
  }
  if (nulls.empty()) return false;
  rows.where = {algebra::any_of(std::move(nulls))};
  return engine().fetch(algebra::relation(std::move(rows))).size > 0;
}

Rows Mesh::read(catalog::TableId table, const algebra::Relation& rows) {
  const std::vector<std::string> names = base::names_of(columns(table));
  return types::make_rows(engine().fetch(algebra::sorted(algebra::distinct(rows), names.size())), names);
}

const std::vector<Column>& Mesh::columns(catalog::TableId table) {
  return system_->is_remote(table) ? offered(table).columns : sources().columns(table);
}

algebra::Relation Mesh::stored(catalog::TableId table) {
  if (!system_->is_remote(table)) return sources().rows(table);
  const RemoteTable& remote = offered(table);
  return shared_.snapshots->attached(semantics(), table, remote.version)->rows.get(budget(), [&] {
    budget().meter().counts().rows += remote.core.front()->size();
    return engine().attach(remote.core);
  });
}

std::string Mesh::place_of(catalog::TableId table, const algebra::Exprs& row) {
  return system_->is_remote(table) ? "" : sources().place_of(table, row);
}

}  // namespace credence::mesh
