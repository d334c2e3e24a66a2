#include "mesh/mesh.h"

#include <fmt/core.h>

#include <algorithm>

#include "answer/core.h"
#include "base/names.h"
#include "ground/group.h"

namespace credence::mesh {

Mesh::Mesh(Footing footing, Semantics semantics)
    : footing_(std::move(footing)),
      semantics_(semantics),
      system_(&footing_.file->system()),
      plan_(*system_, semantics) {
  while (peers_.size() < system_->peers.size()) peers_.push_back({repair::Space(budget()), {}});
}

const std::vector<catalog::Implication>& Mesh::implications(catalog::ConstraintId constraint) {
  return footing_.file->implications(constraint, scope(system_->constraints[constraint].peer).columns);
}

lang::Scope Mesh::scope(catalog::PeerId peer) {
  return {system_, peer,
          [this](catalog::TableId table) -> const std::vector<Column>& { return columns(table); }};
}

answer::Context Mesh::context(catalog::PeerId peer) {
  return {&engine(), &peers_[peer].space, &peers_[peer].tables};
}

bool Mesh::is_consistent(catalog::PeerId peer) {
  check_needs(peer, {});
  return !failed_group(peer);
}

std::vector<catalog::ConstraintId> Mesh::failed_constraints(catalog::PeerId peer) {
  check_needs(peer, {});
  const std::optional<planner::GroupId> failed = failed_group(peer);
  return failed ? remaining_constraints(plan_.group(*failed)) : std::vector<catalog::ConstraintId>();
}

answer::Context Mesh::prepare(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  check_needs(peer, tables);
  if (failed_group(peer)) {
    std::vector<std::string> labels;
    for (const catalog::ConstraintId id : failed_constraints(peer))
      labels.push_back(system_->constraints[id].label());
    const std::string& name = system_->peers[peer].name;
    throw Error(ErrorKind::Inconsistent, fmt::format("peer '{}' is inconsistent: it has no solution", name),
                fmt::format("no repair satisfies {}; credence explain, without a query, shows the trusted "
                            "rows that stand in the way",
                            base::listed(labels)));
  }
  for (const catalog::TableId table : tables) repair_table(peer, table);
  return context(peer);
}

std::vector<catalog::ConstraintId> Mesh::constraints(catalog::PeerId peer) {
  std::set<catalog::TableId> tables;
  for (const planner::GroupId id : plan_.groups_of(peer))
    tables.insert(plan_.group(id).tables.begin(), plan_.group(id).tables.end());
  check_needs(peer, tables);
  std::vector<catalog::ConstraintId> all;
  for (const planner::GroupId id : plan_.groups_of(peer)) {
    std::ranges::copy(remaining_constraints(plan_.group(id)), std::back_inserter(all));
  }
  std::ranges::sort(all);
  return all;
}

std::set<catalog::TableId> Mesh::neighborhood(catalog::PeerId peer) {
  std::set<catalog::TableId> tables(system_->peers[peer].tables.begin(), system_->peers[peer].tables.end());
  for (const catalog::ConstraintId constraint : constraints(peer)) {
    for (const catalog::TableId table : system_->constraints[constraint].tables()) tables.insert(table);
  }
  return tables;
}

std::set<catalog::TableId> Mesh::shown_tables(catalog::PeerId peer, bool with_neighbors) {
  if (!with_neighbors) return {system_->peers[peer].tables.begin(), system_->peers[peer].tables.end()};
  if (semantics_.transport == Transport::All)
    throw Error(ErrorKind::Usage, "--transport all does not go with --neighborhood", "leave one of them out");
  return neighborhood(peer);
}

std::vector<catalog::ConstraintId> Mesh::constraints_on(catalog::PeerId peer, catalog::TableId table) {
  if (semantics_.trust == TrustKind::Soft) return constraints(peer);
  const std::optional<planner::GroupId> group = plan_.group_of(peer, table);
  return group ? remaining_constraints(plan_.group(*group)) : std::vector<catalog::ConstraintId>();
}

Rows Mesh::read(catalog::TableId table, const algebra::Relation& rows) {
  const std::vector<std::string> names = base::names_of(columns(table));
  return types::make_rows(engine().fetch(algebra::sorted(algebra::distinct(rows), names.size())), names);
}

std::optional<planner::GroupId> Mesh::failed_group(catalog::PeerId peer) {
  for (const planner::GroupId id : plan_.groups_of(peer)) {
    if (plan_.group(id).can_fail && !has_solution(id)) return id;
  }
  return std::nullopt;
}

std::vector<catalog::ConstraintId> Mesh::remaining_constraints(const planner::Group& group) {
  std::vector<catalog::ConstraintId> remaining = group.constraints;
  if (semantics_.transport == Transport::All) return remaining;
  std::erase_if(remaining, [&](catalog::ConstraintId id) {
    const catalog::Constraint& constraint = system_->constraints[id];
    return std::ranges::any_of(constraint.tables(), [&](catalog::TableId table) {
      const catalog::PeerId owner = system_->tables[table].peer;
      if (owner == group.peer ||
          (system_->is_remote(table) ? offered(table).consistent : !failed_group(owner)))
        return false;
      warn(fmt::format("peer '{}' is inconsistent, so peer '{}' drops {}", system_->peers[owner].name,
                       system_->peers[group.peer].name, constraint.label()));
      return true;
    });
  });
  return remaining;
}

bool Mesh::has_solution(planner::GroupId id) {
  if (const auto found = has_solution_.find(id); found != has_solution_.end()) return found->second;
  const planner::Group& group = plan_.group(id);
  PeerState& state = peers_[group.peer];
  std::optional<ground::RepairedTables> repaired =
      solve(group.peer, remaining_constraints(group), state.space);
  if (repaired) state.tables.merge(*repaired);
  return has_solution_[id] = repaired.has_value();
}

void Mesh::repair_table(catalog::PeerId peer, catalog::TableId table) {
  const std::optional<planner::GroupId> group = plan_.group_of(peer, table);
  if (group && !has_solution(*group)) throw std::logic_error("a group that cannot fail has failed");
  if (!peers_[peer].tables.contains(table))
    peers_[peer].tables[table] = ground::RepairedTable::unchanged(given(peer, table));
}

algebra::Relation Mesh::given(catalog::PeerId peer, catalog::TableId table) {
  const bool as_stored = system_->tables[table].peer == peer || semantics_.transport == Transport::All;
  return as_stored ? stored(table) : core(table);
}

algebra::Relation Mesh::core(catalog::TableId table) {
  if (const auto found = cores_.find(table); found != cores_.end()) return found->second;
  const catalog::PeerId owner = system_->tables[table].peer;
  repair_table(owner, table);
  return cores_[table] = engine().keep(answer::core_of(context(owner), table));
}

}  // namespace credence::mesh
