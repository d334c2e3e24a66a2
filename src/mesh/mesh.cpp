#include "mesh/mesh.h"

#include <fmt/core.h>

#include <algorithm>

#include "algebra/transform.h"
#include "answer/answers.h"
#include "answer/core.h"
#include "base/assert.h"
#include "base/names.h"
#include "ground/group.h"

namespace credence::mesh {

Mesh::Mesh(Shared shared, Own own)
    : shared_(shared),
      own_(std::move(own)),
      system_(&shared.file->system()),
      needs_(&shared.snapshots->needs(own_.semantics)),
      sources_(*system_, *shared.sources, *own_.databases, *own_.engine, {own_.budget, own_.warn},
               {.long_lived = shared.long_lived,
                .leaves_tables_in_place = shared.engine_plan->enabled.has(base::Shortcut::TablesInPlace)}) {
  for (const auto& [table, offered] : network().offers) {
    for (const std::string& warning : offered->warnings) warn(warning);
  }
}

Mesh Mesh::for_another_question() {
  Own own = own_;
  own.warn = [this](const std::string& warning) { warn(warning); };
  return {shared_, std::move(own)};
}

void Mesh::warn(const std::string& warning) {
  warnings_.insert(warning);
  if (snapshot_warnings_ != nullptr) snapshot_warnings_->push_back(warning);
  own_.warn(warning);
}

std::vector<std::string> Mesh::warnings() const {
  std::set<std::string> all = warnings_;
  all.merge(shared_.sources->warnings());
  all.merge(shared_.snapshots->warnings(semantics()));
  return {all.begin(), all.end()};
}

planner::Plan Mesh::plan(planner::Request request) {
  request.path = network().path;
  planner::Plan plan = planner::make_plan(*this, request);
  for (const planner::GroupPlan& group : plan.groups) methods_.try_emplace(group.id, group);
  planned_[plan.peer].insert(plan.repaired.begin(), plan.repaired.end());
  return plan;
}

void Mesh::plan_tables(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  if (!planned_.contains(peer) || !std::ranges::includes(planned_.at(peer), tables)) plan({peer, tables});
}

Answers Mesh::answer(const planner::Plan& plan, const QueryOptions& options) {
  const planner::QueryPlan method = plan.query.value_or(planner::QueryPlan());
  answer::Context context = prepare(plan.peer, plan.repaired);
  const base::Shortcuts shortcuts = method.decisions.taken();
  ground::RepairedTables as_stored;
  if (shortcuts.has(base::Shortcut::KeyJoins)) {
    for (const catalog::TableId table : algebra::peer_tables(method.query.body))
      as_stored[table] = ground::RepairedTable::unchanged(starting(table));
    context.tables = &as_stored;
  }
  ground::RepairedTables narrowed;
  if (!method.lookups.empty()) {
    for (const auto& [table, column, value] : method.lookups)
      narrowed[table] = context.tables->at(table).narrowed(engine(), column, value);
    for (const catalog::TableId table : plan.repaired) narrowed.try_emplace(table, context.tables->at(table));
    context.tables = &narrowed;
  }
  warn_of_lost_copies(method.query);
  Answers answers = answer::answer_query(context, method.query, options, shortcuts);
  if (answers.more_could_rank) {
    const std::string offset = method.query.offset > 0 ? fmt::format(" offset {}", method.query.offset) : "";
    warn(
        fmt::format("an answer that is not shown could rank among those that are, since the outermost ORDER "
                    "BY and LIMIT only page the answers; "
                    "for the rows that are always in the top N, write: select * from (select ... order by "
                    "...{}{}) as top",
                    method.query.limit ? fmt::format(" limit {}", *method.query.limit) : "", offset));
  }
  return answers;
}

Mesh::PeerState& Mesh::state_of(catalog::PeerId peer) {
  if (const auto found = peers_.find(peer); found != peers_.end()) return found->second;
  PeerState& state =
      peers_.emplace(peer, PeerState{repair::Space(budget(), engine_plan().enabled), {}, {}}).first->second;
  // A sole group also decides the fixed tables, which soft trust may change and picks vary.
  for (const planner::GroupId id :
       needs().has_sole_groups() ? needs().groups_of(peer) : std::span<const planner::GroupId>())
    join(id);
  return state;
}

answer::Context Mesh::context(catalog::PeerId peer) {
  return {&engine(), &state_of(peer).space, &state_of(peer).tables};
}

bool Mesh::is_consistent(catalog::PeerId peer) {
  plan_tables(peer, {});
  return !failed_group(peer);
}

std::vector<catalog::ConstraintId> Mesh::failed_constraints(catalog::PeerId peer) {
  plan_tables(peer, {});
  const std::optional<planner::GroupId> failed = failed_group(peer);
  return failed ? remaining_constraints(needs().group(*failed)) : std::vector<catalog::ConstraintId>();
}

answer::Context Mesh::prepare(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  plan_tables(peer, tables);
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

  repair_side_by_side(peer, tables);
  for (const catalog::TableId table : tables) repair_table(peer, table);
  return context(peer);
}

std::vector<catalog::ConstraintId> Mesh::constraints(catalog::PeerId peer) {
  std::set<catalog::TableId> tables;
  for (const planner::GroupId id : needs().groups_of(peer))
    tables.insert(needs().group(id).tables.begin(), needs().group(id).tables.end());
  plan_tables(peer, tables);
  std::vector<catalog::ConstraintId> all;
  for (const planner::GroupId id : needs().groups_of(peer)) {
    std::ranges::copy(remaining_constraints(needs().group(id)), std::back_inserter(all));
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
  if (semantics().transport == Transport::All)
    throw Error(ErrorKind::Usage, "--transport all does not go with --neighborhood", "leave one of them out");
  return neighborhood(peer);
}

std::vector<catalog::ConstraintId> Mesh::constraints_on(catalog::PeerId peer, catalog::TableId table) {
  if (semantics().trust == TrustKind::Soft) return constraints(peer);
  const std::optional<planner::GroupId> group = needs().group_of(peer, table);
  return group ? remaining_constraints(needs().group(*group)) : std::vector<catalog::ConstraintId>();
}

std::optional<planner::GroupId> Mesh::failed_group(catalog::PeerId peer) {
  for (const planner::GroupId id : needs().groups_of(peer)) {
    if (needs().group(id).can_fail && !snapshot(id).components) return id;
  }
  return std::nullopt;
}

std::vector<catalog::ConstraintId> Mesh::remaining_constraints(const planner::Group& group) {
  std::vector<catalog::ConstraintId> remaining = group.constraints;
  if (semantics().transport == Transport::All) return remaining;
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

void Mesh::join(planner::GroupId id) {
  const Snapshot& made = snapshot(id);
  base::expect(made.components != nullptr, "the groups of a consistent peer have solutions");
  PeerState& state = state_of(needs().group(id).peer);
  if (!state.groups.insert(id).second) return;
  const repair::Literal offset = state.space.attach(made.components);
  for (const auto& [table, repaired] : made.tables) state.tables[table] = repaired.shifted(offset);
}

void Mesh::repair_table(catalog::PeerId peer, catalog::TableId table) {
  if (const std::optional<planner::GroupId> group = needs().group_of(peer, table)) join(*group);
  if (!state_of(peer).tables.contains(table))
    state_of(peer).tables.emplace(table, ground::RepairedTable::unchanged(given(peer, table)));
  if (system_->tables[table].peer == peer) state_of(peer).tables.at(table).copies = copies(table);
}

algebra::Relation Mesh::given(catalog::PeerId peer, catalog::TableId table) {
  const bool as_stored = system_->tables[table].peer == peer || semantics().transport == Transport::All;
  const algebra::Relation rows = as_stored ? starting(table) : core(table);
  return system_->tables[table].peer == peer ? rows : decisions(peer).without_dropped(table, rows);
}

algebra::Relation Mesh::core(catalog::TableId table) {
  const catalog::PeerId owner = system_->tables[table].peer;
  const std::optional<planner::GroupId> group = needs().group_of(owner, table);
  if (!group) return starting(table);
  base::Once<algebra::Relation>& core = entry(*group).cores.at(table);
  if (core.peek() == nullptr) repair_table(owner, table);
  return core.get(budget(), [&] { return engine().keep(answer::core_of(context(owner), table)); });
}

bool Mesh::is_disputed(catalog::TableId table) {
  if (system_->is_only_core(table)) return computed(table).is_disputed;
  const catalog::PeerId owner = system_->tables[table].peer;
  const std::optional<planner::GroupId> group = needs().group_of(owner, table);
  if (!group) return false;
  return entry(*group).is_disputed.at(table).get(budget(), [&] {
    repair_table(owner, table);
    return answer::is_disputed(context(owner), table);
  });
}

}  // namespace credence::mesh
