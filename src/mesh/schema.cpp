#include "mesh/schema.h"

#include <fmt/core.h>

#include "lang/system/match.h"
#include "planner/cycles.h"

namespace credence::mesh {

namespace {

void check_transport(const catalog::System& system, Transport transport, catalog::TableId remote) {
  if (transport == Transport::Cores) return;
  const catalog::PeerId owner = system.tables[remote].peer;
  if (system.is_asked_here(owner))
    throw Error(ErrorKind::Usage, "--cycles cut can cut a cycle only between peers that pass on cores",
                "leave --transport out");
  throw Error(ErrorKind::Usage,
              fmt::format("peer '{}' runs elsewhere, and passes on only its core", system.peers[owner].name),
              "leave --transport out, or declare all the peers in one file");
}

}  // namespace

// Where cycles are cut, only one peer of the system asks, since the others that it needs count as remote.
void Schema::ask_for(planner::RemoteNeeds tables) const {
  for (auto& [table, path] : tables) {
    if (semantics().cycles != Cycles::Cut) break;
    planner::NeedPath longer = need_path();
    for (catalog::PeerId peer = 0; peer < system().peers.size(); ++peer) {
      if (!system().peers[peer].remote)
        longer.steps = planner::path_to(system(), needs(), peer, table, longer);
    }
    path = std::move(longer.steps);
  }
  throw NeedsNeighbors(std::move(tables));
}

void Schema::require(planner::RemoteNeeds tables) {
  std::erase_if(tables, [&](const auto& need) { return run_->network().offers.contains(need.first); });
  if (tables.empty()) return;
  check_transport(system(), semantics().transport, tables.begin()->first);
  ask_for(std::move(tables));
}

const RemoteTable& Schema::offered(catalog::TableId table) const {
  check_transport(system(), semantics().transport, table);
  if (!run_->network().offers.contains(table)) ask_for({{table, need_path().steps}});
  return *run_->network().offers.at(table);
}

std::optional<catalog::TableId> Schema::closing_input(catalog::TableId table) const {
  if (semantics().cycles != Cycles::Cut) return std::nullopt;
  if (system().is_remote(table) && !offered(table).closes_at.empty()) return table;
  for (const catalog::TableId read : system().tables[table].reads()) {
    if (const std::optional<catalog::TableId> found = closing_input(read)) return found;
  }
  return std::nullopt;
}

std::optional<catalog::TableId> Schema::closing_table(catalog::ConstraintId constraint) const {
  for (const catalog::TableId table : system().constraints[constraint].tables()) {
    if (const std::optional<catalog::TableId> found = closing_input(table)) return found;
  }
  return std::nullopt;
}

bool Schema::is_large(catalog::TableId table) {
  const catalog::Table& declared = system().tables[table];
  if (system().is_remote(table) || declared.is_view || declared.match() != nullptr ||
      !run_->sources().can_scan())
    return false;
  return declared.definition ? std::ranges::any_of(declared.definition->reads,
                                                   [&](catalog::TableId read) { return is_large(read); })
                             : run_->sources().is_large(table);
}

const std::vector<Column>& Schema::columns(catalog::TableId table) {
  if (system().is_remote(table)) return offered(table).columns;
  const catalog::Table& declared = system().tables[table];
  if (!declared.columns.empty()) return declared.columns;
  return declared.definition ? definition(table).columns : inferred_columns(table);
}

std::shared_ptr<const catalog::CheckedConstraint> Schema::shared_checked(catalog::ConstraintId constraint) {
  auto& known = checked_[constraint];
  if (!known)
    known = run_->shared().file->checked(constraint, scope(system().constraints[constraint].peer).columns);
  return known;
}

const lang::Defined& Schema::definition(catalog::TableId table) {
  if (const auto found = definitions_.find(table); found != definitions_.end()) return found->second;
  const catalog::Table& declared = system().tables[table];
  return definitions_[table] = lang::define(declared, scope(declared.peer));
}

lang::Scope Schema::scope(catalog::PeerId peer) {
  return {.system = &system(),
          .peer = peer,
          .columns = [this](catalog::TableId table) -> const std::vector<Column>& { return columns(table); },
          .definition = [this](catalog::TableId view) -> const lang::Defined& { return definition(view); }};
}

}  // namespace credence::mesh
