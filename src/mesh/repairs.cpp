#include "mesh/repairs.h"

#include <fmt/core.h>

#include <algorithm>

#include "answer/core.h"
#include "base/assert.h"
#include "base/names.h"

namespace credence::mesh {

void Repairs::follow(const planner::Plan& plan) {
  for (const planner::GroupPlan& group : plan.groups) {
    if (methods_.try_emplace(group.id, group).second) warn_of_cuts(run_->needs().group(group.id));
  }
  planned_[plan.peer].insert(plan.repaired.begin(), plan.repaired.end());
  if (!plan.query) return;
  base::expect(peers_.empty(), "a query is planned before any snapshot is joined");
  query_shortcuts_[plan.peer] = plan.query->allowed;
}

// A snapshot does not keep these warnings, since the next question may come along another path.
void Repairs::warn_of_cuts(const planner::Group& group) {
  const catalog::System& system = run_->system();
  for (const catalog::ConstraintId id : group.constraints) {
    if (const std::optional<catalog::TableId> closing = schema_->closing_table(id))
      run_->warn(WarningCode::CutCycle,
                 fmt::format("peer '{}' drops {}, since {} would close a cycle of needs",
                             system.peers[group.peer].name, system.constraints[id].label(),
                             system.qualified_name(*closing)));
  }
}

void Repairs::plan_tables(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  if (!planned_.contains(peer) || !std::ranges::includes(planned_.at(peer), tables))
    follow(planner::make_plan(*schema_, {peer, tables}));
}

Repairs::PeerState& Repairs::state_of(catalog::PeerId peer) {
  if (const auto found = peers_.find(peer); found != peers_.end()) return found->second;
  const base::Shortcuts shortcuts =
      query_shortcuts_.try_emplace(peer, run_->engine_plan().enabled).first->second;
  PeerState& state =
      peers_.emplace(peer, PeerState{repair::Space(run_->budget(), shortcuts), {}, {}}).first->second;
  // A sole group also decides the fixed tables, which soft trust may change and picks vary.
  for (const planner::GroupId id :
       run_->needs().has_sole_groups() ? run_->needs().groups_of(peer) : std::span<const planner::GroupId>())
    join(id);
  return state;
}

answer::Context Repairs::context(catalog::PeerId peer) {
  return {&run_->engine(), &state_of(peer).space, &state_of(peer).tables};
}

std::vector<catalog::ConstraintId> Repairs::failed_constraints(catalog::PeerId peer) {
  plan_tables(peer, {});
  const std::optional<planner::GroupId> failed = failed_group(peer);
  if (!failed) return {};
  std::vector<catalog::ConstraintId> remaining = remaining_constraints(run_->needs().group(*failed));
  base::expect(!remaining.empty(), "a group without constraints has a solution");
  return remaining;
}

answer::Context Repairs::prepare(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  plan_tables(peer, tables);
  if (failed_group(peer)) {
    std::vector<std::string> labels;
    for (const catalog::ConstraintId id : failed_constraints(peer))
      labels.push_back(run_->system().constraints[id].label());
    const std::string& name = run_->system().peers[peer].name;
    throw Error(ErrorKind::Inconsistent, fmt::format("peer '{}' is inconsistent: it has no solution", name),
                fmt::format("no repair satisfies {}; credence explain, without a query, shows the trusted "
                            "rows that stand in the way",
                            base::listed(labels)));
  }

  repair_side_by_side(peer, tables);
  for (const catalog::TableId table : tables) repair_table(peer, table);
  return context(peer);
}

std::vector<catalog::ConstraintId> Repairs::constraints(catalog::PeerId peer) {
  std::set<catalog::TableId> tables;
  for (const planner::GroupId id : run_->needs().groups_of(peer))
    tables.insert(run_->needs().group(id).tables.begin(), run_->needs().group(id).tables.end());
  plan_tables(peer, tables);
  std::vector<catalog::ConstraintId> all;
  for (const planner::GroupId id : run_->needs().groups_of(peer)) {
    std::ranges::copy(remaining_constraints(run_->needs().group(id)), std::back_inserter(all));
  }
  std::ranges::sort(all);
  return all;
}

std::set<catalog::TableId> Repairs::neighborhood(catalog::PeerId peer) {
  std::set<catalog::TableId> tables(run_->system().peers[peer].tables.begin(),
                                    run_->system().peers[peer].tables.end());
  for (const catalog::ConstraintId constraint : constraints(peer)) {
    for (const catalog::TableId table : run_->system().constraints[constraint].tables()) tables.insert(table);
  }
  return tables;
}

std::set<catalog::TableId> Repairs::shown_tables(catalog::PeerId peer, bool with_neighbors) {
  if (!with_neighbors)
    return {run_->system().peers[peer].tables.begin(), run_->system().peers[peer].tables.end()};
  if (run_->semantics().transport == Transport::All)
    throw Error(ErrorKind::Usage, "--transport all does not go with --neighborhood", "leave one of them out");
  return neighborhood(peer);
}

std::vector<catalog::ConstraintId> Repairs::constraints_on(catalog::PeerId peer, catalog::TableId table) {
  if (run_->semantics().trust == TrustKind::Soft) return constraints(peer);
  const std::optional<planner::GroupId> group = run_->needs().group_of(peer, table);
  return group ? remaining_constraints(run_->needs().group(*group)) : std::vector<catalog::ConstraintId>();
}

std::optional<planner::GroupId> Repairs::failed_group(catalog::PeerId peer) {
  for (const planner::GroupId id : run_->needs().groups_of(peer)) {
    if (run_->needs().group(id).can_fail && !snapshot(id).components) return id;
  }
  return std::nullopt;
}

std::vector<catalog::ConstraintId> Repairs::remaining_constraints(const planner::Group& group) {
  std::vector<catalog::ConstraintId> remaining = group.constraints;
  if (run_->semantics().transport == Transport::All) return remaining;
  std::erase_if(remaining, [&](catalog::ConstraintId id) {
    const catalog::Constraint& constraint = run_->system().constraints[id];
    return schema_->closing_table(id) ||
           std::ranges::any_of(constraint.tables(), [&](catalog::TableId table) {
             const catalog::PeerId owner = run_->system().tables[table].peer;
             if (owner == group.peer || (run_->system().is_remote(table) ? schema_->offered(table).consistent
                                                                         : !failed_group(owner)))
               return false;
             run_->warn(WarningCode::InconsistentNeighbor,
                        fmt::format("peer '{}' is inconsistent, so peer '{}' drops {}",
                                    run_->system().peers[owner].name, run_->system().peers[group.peer].name,
                                    constraint.label()));
             return true;
           });
  });
  return remaining;
}

void Repairs::join(planner::GroupId id) {
  const Snapshot& made = snapshot(id);
  base::expect(made.components != nullptr, "the groups of a consistent peer have solutions");
  PeerState& state = state_of(run_->needs().group(id).peer);
  if (!state.groups.insert(id).second) return;
  const repair::Literal offset = state.space.attach(made.components);
  for (const auto& [table, repaired] : made.tables)
    add_table(run_->needs().group(id).peer, table, repaired.shifted(offset));
}

void Repairs::add_table(catalog::PeerId peer, catalog::TableId table, const ground::RepairedTable& held) {
  state_of(peer).tables[table] =
      run_->system().tables[table].peer == peer ? held.beside(starting_->held().in_place(table)) : held;
}

void Repairs::repair_table(catalog::PeerId peer, catalog::TableId table) {
  if (const std::optional<planner::GroupId> group = run_->needs().group_of(peer, table)) join(*group);
  if (!state_of(peer).tables.contains(table))
    add_table(peer, table, ground::RepairedTable::unchanged(held(peer, table)));
  if (run_->system().tables[table].peer == peer)
    state_of(peer).tables.at(table).copies = starting_->copies(table);
}

algebra::Relation Repairs::given(catalog::PeerId peer, catalog::TableId table) {
  const bool as_stored =
      run_->system().tables[table].peer == peer || run_->semantics().transport == Transport::All;
  const algebra::Relation rows = as_stored ? starting_->rows(table) : core(table);
  return run_->system().tables[table].peer == peer ? rows
                                                   : starting_->decisions(peer).without_dropped(table, rows);
}

algebra::Relation Repairs::held(catalog::PeerId peer, catalog::TableId table) {
  return run_->system().tables[table].peer == peer ? starting_->of(table).rows : given(peer, table);
}

algebra::Relation Repairs::gained(catalog::PeerId peer, catalog::TableId table) {
  const auto find = [&] {
    repair_table(peer, table);
    return run_->engine().keep(
        algebra::without(answer::possible_rows(context(peer), table, answer::Part::Held), held(peer, table)));
  };
  const std::optional<planner::GroupId> group = run_->needs().group_of(peer, table);
  return group ? entry(*group).gained.at(table).get(run_->budget(), find) : find();
}

algebra::Relation Repairs::core(catalog::TableId table) {
  const catalog::PeerId owner = run_->system().tables[table].peer;
  const std::optional<planner::GroupId> group = run_->needs().group_of(owner, table);
  if (!group) return starting_->rows(table);
  base::Once<algebra::Relation>& core = entry(*group).cores.at(table);
  if (core.peek() == nullptr) repair_table(owner, table);
  return starting_->held().with_in_place(table, core.get(run_->budget(), [&] {
    return run_->engine().keep(answer::core_of(context(owner), table, answer::Part::Held));
  }));
}

bool Repairs::is_disputed(catalog::TableId table) {
  if (run_->system().is_only_core(table)) return stored_->holds_rows_back(table);
  const catalog::PeerId owner = run_->system().tables[table].peer;
  const std::optional<planner::GroupId> group = run_->needs().group_of(owner, table);
  if (!group) return false;
  return entry(*group).is_disputed.at(table).get(run_->budget(), [&] {
    repair_table(owner, table);
    return answer::is_disputed(context(owner), table);
  });
}

void Repairs::warn_if_held_back(catalog::PeerId reader, catalog::TableId table) {
  if (!is_disputed(table)) return;
  run_->warn(
      WarningCode::HeldBack,
      fmt::format("peer '{}' holds some rows of {} as disputed and does not pass them on, so peer '{}' lacks "
                  "whatever rests on them",
                  run_->system().peers[run_->system().tables[table].peer].name,
                  run_->system().tables[table].name, run_->system().peers[reader].name));
}

}  // namespace credence::mesh
