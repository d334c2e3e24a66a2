#include "mesh/mesh.h"

#include <fmt/core.h>

#include <algorithm>

#include "answer/core.h"
#include "ground/group.h"
#include "model/names.h"

namespace credence::mesh {

Mesh::Mesh(lang::SystemFile& file, store::Engine& engine, const model::Budget& budget, model::Warn warn)
    : file_(&file),
      system_(&file.system()),
      engine_(&engine),
      warn_(std::move(warn)),
      plan_(*system_),
      sources_(*system_, engine, budget, warn_) {
  while (peers_.size() < system_->peers.size()) peers_.push_back({repair::Space(budget), {}});
}

lang::Scope Mesh::scope(model::PeerId peer) {
  return {system_, peer,
          [this](model::TableId table) -> const std::vector<Column>& { return columns(table); }};
}

answer::Context Mesh::context(model::PeerId peer) {
  return {engine_, &peers_[peer].space, &peers_[peer].tables};
}

answer::Context Mesh::prepare(model::PeerId peer, const std::set<model::TableId>& tables) {
  plan_.check_cycles(peer, tables);
  if (const std::optional<GroupId> failed = failed_group(peer)) {
    std::vector<std::string> labels;
    for (const model::ConstraintId id : remaining_constraints(plan_.group(*failed))) {
      labels.push_back(system_->constraints[id].label());
    }
    throw Error(ErrorKind::Inconsistent,
                fmt::format("peer '{}' is inconsistent: it has no solution", system_->peers[peer].name),
                "rows that it trusts more cannot give way, and no repair satisfies " + model::listed(labels));
  }
  for (const model::TableId table : tables) repair_table(peer, table);
  return context(peer);
}

std::set<model::TableId> Mesh::neighborhood(model::PeerId peer) {
  std::set<model::TableId> tables(system_->peers[peer].tables.begin(), system_->peers[peer].tables.end());
  for (const GroupId id : plan_.groups_of(peer)) {
    plan_.check_cycles(peer, plan_.group(id).tables);
    for (const model::ConstraintId constraint : remaining_constraints(plan_.group(id))) {
      for (const model::TableId table : system_->constraints[constraint].tables()) tables.insert(table);
    }
  }
  return tables;
}

std::optional<GroupId> Mesh::failed_group(model::PeerId peer) {
  for (const GroupId id : plan_.groups_of(peer)) {
    if (plan_.group(id).can_fail && !has_solution(id)) return id;
  }
  return std::nullopt;
}

std::vector<model::ConstraintId> Mesh::remaining_constraints(const Group& group) {
  std::vector<model::ConstraintId> remaining = group.constraints;
  std::erase_if(remaining, [&](model::ConstraintId id) {
    const model::Constraint& constraint = system_->constraints[id];
    return std::ranges::any_of(constraint.tables(), [&](model::TableId table) {
      const model::PeerId owner = system_->tables[table].peer;
      if (owner == group.peer || !failed_group(owner)) return false;
      warn_(fmt::format("peer '{}' is inconsistent, so peer '{}' drops {}", system_->peers[owner].name,
                        system_->peers[group.peer].name, constraint.label()));
      return true;
    });
  });
  return remaining;
}

bool Mesh::has_solution(GroupId id) {
  if (const auto found = has_solution_.find(id); found != has_solution_.end()) return found->second;
  const Group& group = plan_.group(id);
  const std::vector<model::ConstraintId> constraints = remaining_constraints(group);
  ground::Implications implications;
  for (const model::ConstraintId constraint : constraints) {
    for (const auto& part : file_->implications(constraint, scope(group.peer).columns))
      implications.push_back(&part);
  }
  ground::Workspace workspace{engine_, {}};
  for (const model::ConstraintId constraint : constraints) {
    for (const model::TableId table : system_->constraints[constraint].tables()) {
      workspace.tables[table] = {.types = model::types_of(columns(table)),
                                 .changeable = system_->is_changeable(group.peer, table),
                                 .instance = gather(group.peer, table)};
    }
  }
  PeerState& state = peers_[group.peer];
  std::optional<ground::RepairedTables> repaired =
      ground::repair_group(std::move(workspace), implications, state.space);
  if (repaired) state.tables.merge(*repaired);
  return has_solution_[id] = repaired.has_value();
}

void Mesh::repair_table(model::PeerId peer, model::TableId table) {
  const std::optional<GroupId> group = plan_.group_of(peer, table);
  if (group && !has_solution(*group)) throw std::logic_error("a group that cannot fail has failed");
  if (!peers_[peer].tables.contains(table))
    peers_[peer].tables[table] = ground::RepairedTable::unchanged(gather(peer, table));
}

model::Relation Mesh::gather(model::PeerId peer, model::TableId table) {
  return system_->tables[table].peer == peer ? sources_.rows(table) : core(table);
}

model::Relation Mesh::core(model::TableId table) {
  if (const auto found = cores_.find(table); found != cores_.end()) return found->second;
  const model::PeerId owner = system_->tables[table].peer;
  repair_table(owner, table);
  return cores_[table] = engine_->keep(answer::core_of(context(owner), table));
}

}  // namespace credence::mesh
