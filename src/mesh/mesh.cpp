#include "mesh/mesh.h"

#include <fmt/core.h>

#include <algorithm>

#include "answer/core.h"
#include "ground/group.h"
#include "model/names.h"

namespace credence::mesh {

Mesh::Mesh(Footing footing, Semantics semantics)
    : footing_(std::move(footing)),
      semantics_(semantics),
      system_(&footing_.file->system()),
      plan_(*system_, semantics) {
  while (peers_.size() < system_->peers.size()) peers_.push_back({repair::Space(budget()), {}});
}

const std::vector<model::Implication>& Mesh::implications(model::ConstraintId constraint) {
  return footing_.file->implications(constraint, scope(system_->constraints[constraint].peer).columns);
}

lang::Scope Mesh::scope(model::PeerId peer) {
  return {system_, peer,
          [this](model::TableId table) -> const std::vector<Column>& { return columns(table); }};
}

answer::Context Mesh::context(model::PeerId peer) {
  return {&engine(), &peers_[peer].space, &peers_[peer].tables};
}

bool Mesh::is_consistent(model::PeerId peer) {
  check_needs(peer, {});
  return !failed_group(peer);
}

std::vector<model::ConstraintId> Mesh::failed_constraints(model::PeerId peer) {
  check_needs(peer, {});
  const std::optional<GroupId> failed = failed_group(peer);
  return failed ? remaining_constraints(plan_.group(*failed)) : std::vector<model::ConstraintId>();
}

answer::Context Mesh::prepare(model::PeerId peer, const std::set<model::TableId>& tables) {
  check_needs(peer, tables);
  if (failed_group(peer)) {
    std::vector<std::string> labels;
    for (const model::ConstraintId id : failed_constraints(peer))
      labels.push_back(system_->constraints[id].label());
    const std::string& name = system_->peers[peer].name;
    throw Error(ErrorKind::Inconsistent, fmt::format("peer '{}' is inconsistent: it has no solution", name),
                fmt::format("no repair satisfies {}; credence explain, without a query, shows the trusted "
                            "rows that stand in the way",
                            model::listed(labels)));
  }
  for (const model::TableId table : tables) repair_table(peer, table);
  return context(peer);
}

std::vector<model::ConstraintId> Mesh::constraints(model::PeerId peer) {
  std::set<model::TableId> tables;
  for (const GroupId id : plan_.groups_of(peer))
    tables.insert(plan_.group(id).tables.begin(), plan_.group(id).tables.end());
  check_needs(peer, tables);
  std::vector<model::ConstraintId> all;
  for (const GroupId id : plan_.groups_of(peer)) {
    std::ranges::copy(remaining_constraints(plan_.group(id)), std::back_inserter(all));
  }
  std::ranges::sort(all);
  return all;
}

std::set<model::TableId> Mesh::neighborhood(model::PeerId peer) {
  std::set<model::TableId> tables(system_->peers[peer].tables.begin(), system_->peers[peer].tables.end());
  for (const model::ConstraintId constraint : constraints(peer)) {
    for (const model::TableId table : system_->constraints[constraint].tables()) tables.insert(table);
  }
  return tables;
}

std::set<model::TableId> Mesh::shown_tables(model::PeerId peer, bool with_neighbors) {
  if (!with_neighbors) return {system_->peers[peer].tables.begin(), system_->peers[peer].tables.end()};
  if (semantics_.transport == Transport::All)
    throw Error(ErrorKind::Usage, "--transport all does not go with --neighborhood", "leave one of them out");
  return neighborhood(peer);
}

std::vector<model::ConstraintId> Mesh::constraints_on(model::PeerId peer, model::TableId table) {
  if (semantics_.trust == TrustKind::Soft) return constraints(peer);
  const std::optional<GroupId> group = plan_.group_of(peer, table);
  return group ? remaining_constraints(plan_.group(*group)) : std::vector<model::ConstraintId>();
}

Rows Mesh::read(model::TableId table, const model::Relation& rows) {
  const std::vector<std::string> names = model::names_of(columns(table));
  return model::make_rows(engine().fetch(model::sorted(model::distinct(rows), names.size())), names);
}

std::optional<GroupId> Mesh::failed_group(model::PeerId peer) {
  for (const GroupId id : plan_.groups_of(peer)) {
    if (plan_.group(id).can_fail && !has_solution(id)) return id;
  }
  return std::nullopt;
}

std::vector<model::ConstraintId> Mesh::remaining_constraints(const Group& group) {
  std::vector<model::ConstraintId> remaining = group.constraints;
  if (semantics_.transport == Transport::All) return remaining;
  std::erase_if(remaining, [&](model::ConstraintId id) {
    const model::Constraint& constraint = system_->constraints[id];
    return std::ranges::any_of(constraint.tables(), [&](model::TableId table) {
      const model::PeerId owner = system_->tables[table].peer;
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

bool Mesh::has_solution(GroupId id) {
  if (const auto found = has_solution_.find(id); found != has_solution_.end()) return found->second;
  const Group& group = plan_.group(id);
  PeerState& state = peers_[group.peer];
  std::optional<ground::RepairedTables> repaired =
      solve(group.peer, remaining_constraints(group), state.space);
  if (repaired) state.tables.merge(*repaired);
  return has_solution_[id] = repaired.has_value();
}

void Mesh::repair_table(model::PeerId peer, model::TableId table) {
  const std::optional<GroupId> group = plan_.group_of(peer, table);
  if (group && !has_solution(*group)) throw std::logic_error("a group that cannot fail has failed");
  if (!peers_[peer].tables.contains(table))
    peers_[peer].tables[table] = ground::RepairedTable::unchanged(given(peer, table));
}

model::Relation Mesh::given(model::PeerId peer, model::TableId table) {
  const bool as_stored = system_->tables[table].peer == peer || semantics_.transport == Transport::All;
  return as_stored ? stored(table) : core(table);
}

model::Relation Mesh::core(model::TableId table) {
  if (const auto found = cores_.find(table); found != cores_.end()) return found->second;
  const model::PeerId owner = system_->tables[table].peer;
  repair_table(owner, table);
  return cores_[table] = engine().keep(answer::core_of(context(owner), table));
}

}  // namespace credence::mesh
