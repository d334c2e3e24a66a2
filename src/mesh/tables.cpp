// The mesh's tables before any repair, whether they come from a source, a remote neighbor or a query.

#include <fmt/format.h>

#include "algebra/nulls.h"
#include "base/finally.h"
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
  return {.system = system_,
          .peer = peer,
          .columns = [this](catalog::TableId table) -> const std::vector<Column>& { return columns(table); },
          .definition = [this](catalog::TableId view) -> const lang::Defined& { return definition(view); }};
}

const catalog::CheckedConstraint& Mesh::checked(catalog::ConstraintId constraint) {
  return *shared_checked(constraint);
}

std::shared_ptr<const catalog::CheckedConstraint> Mesh::shared_checked(catalog::ConstraintId constraint) {
  auto& known = checked_[constraint];
  if (!known) known = shared_.file->checked(constraint, scope(system_->constraints[constraint].peer).columns);
  return known;
}

algebra::Relation Mesh::upload_numbered(catalog::TableId table, std::span<const std::vector<Value>> rows) {
  return engine().upload(types::numbered_batch(types::types_of(columns(table)), rows));
}

Rows Mesh::read(catalog::TableId table, const algebra::Relation& rows) {
  const std::vector<std::string> names = base::names_of(columns(table));
  return types::make_rows(engine().fetch(algebra::sorted(algebra::distinct(rows), names.size())), names);
}

const std::vector<Column>& Mesh::columns(catalog::TableId table) {
  if (system_->is_remote(table)) return offered(table).columns;
  const catalog::Table& declared = system_->tables[table];
  if (!declared.columns.empty()) return declared.columns;
  return declared.definition ? definition(table).columns : inferred_columns(table);
}

algebra::Relation Mesh::stored(catalog::TableId table) {
  return system_->is_remote(table) || system_->tables[table].definition
             ? computed(table).rows
             : sources().rows(table, columns(table));
}

// Whoever finds it made gets the warnings of the query that made it.
const Computed& Mesh::made_once(base::Once<Computed>& place, const std::function<void(Computed&)>& make) {
  const Computed& found = place.get(budget(), [&] {
    Computed made;
    const base::Finally restore(
        [this, outer = std::exchange(snapshot_warnings_, &made.warnings)] { snapshot_warnings_ = outer; });
    make(made);
    return made;
  });
  for (const std::string& warning : found.warnings) warn(warning);
  return found;
}

const Computed& Mesh::computed(catalog::TableId table) {
  return made_once(table_entry(table).computed, [&](Computed& made) {
    if (!system_->is_remote(table)) {
      system_->tables[table].is_view ? answer_view(table, made) : derive(table, made);
      return;
    }
    budget().meter().counts().rows += offered(table).core.front()->size();
    made.rows = engine().attach(offered(table).core);
    made.is_disputed = offered(table).disputed;
  });
}

// What the reader has of the table: its own as stored, and of a neighbor's what that neighbor's repair
// leaves.
void Mesh::add_inputs(std::optional<catalog::PeerId> reader, catalog::TableId table, Inputs& inputs) {
  inputs.serials.push_back(table_entry(table).serial);
  const catalog::PeerId owner = system_->tables[table].peer;
  if (owner == reader || semantics().transport == Transport::All) return;
  for (const planner::GroupId theirs : needs().groups_of(owner)) {
    if (!needs().group(theirs).can_fail && !needs().group(theirs).changeable.contains(table)) continue;
    if (!methods_.contains(theirs)) plan_tables(owner, {table});
    inputs.serials.push_back(entry(theirs).serial);
  }
}

Snapshots::TableEntry& Mesh::table_entry(catalog::TableId table) {
  if (const auto found = table_entries_.find(table); found != table_entries_.end()) return *found->second;
  const catalog::Table& declared = system_->tables[table];
  Inputs inputs;
  if (system_->is_remote(table)) {
    inputs.offers = {offered(table).version};
  } else if (declared.definition) {
    // A view reads its own peer's tables repaired, as a neighbor would.
    for (const catalog::TableId read : declared.definition->reads)
      add_inputs(declared.is_view ? std::nullopt : std::optional(declared.peer), read, inputs);
  } else {
    inputs.serials = {shared_.sources->source_of(table).serial};
  }
  return *table_entries_.emplace(table, shared_.snapshots->table_entry(semantics(), table, std::move(inputs)))
              .first->second;
}

std::vector<std::string> Mesh::places_of(catalog::TableId table, std::span<const std::vector<Value>> rows) {
  if (rows.empty() || system_->is_remote(table) || system_->tables[table].definition)
    return std::vector<std::string>(rows.size());
  return sources().places_of(table, columns(table), rows);
}

}  // namespace credence::mesh
