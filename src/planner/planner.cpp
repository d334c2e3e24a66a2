#include "planner/planner.h"

#include <algorithm>

#include "algebra/transform.h"
#include "base/assert.h"
#include "base/shortcut.h"
#include "ground/memory/tables.h"
#include "planner/child_tables.h"
#include "planner/narrowing.h"
#include "planner/query_method.h"

namespace credence::planner {
namespace {

using enum base::Shortcut;

// Why the group must be grounded in SQL. Empty if it need not be.
std::string reason_for_sql(const Catalog& catalog, const ground::Workspace& group) {
  if (!catalog.engine_plan().options.resident) return "the tables are not resident";
  if (group.needs_callers) return "a table is changeable for one constraint and fixed for another";
  if (group.uses_domain()) return "inserted rows take their values from the data";
  for (const auto& [id, table] : group.tables) {
    if (group.repair == RepairKind::Cardinality && catalog.system().tables[id].keeps_duplicates)
      return "the copies of a row count";
  }
  for (const auto& [id, implication] : group.implications) {
    if (implication->has_sql()) return catalog.system().constraints[id].label() + " has an SQL expression";
    if (!ground::memory::can_ground(*implication))
      return catalog.system().constraints[id].label() +
             " joins more than two tables, joins by =, or compares unlike types";
  }
  return {};
}

void choose_grounding(const Catalog& catalog, const ground::Workspace& group, ShortcutChoices& shortcuts) {
  const std::string needs_sql = reason_for_sql(catalog, group);
  if (needs_sql.empty()) {
    shortcuts.take(GroundInMemory,
                   "the tables are resident, and each constraint joins at most two at a time");
  } else {
    shortcuts.reject(GroundInMemory, needs_sql);
  }
  ground::Workspace trial = group;
  trial.shortcuts = {};
  const ground::Analysis analysis = ground::analyze(trial, group.needs_callers);
  if (!analysis.imports.empty())
    shortcuts.take(ImportsAsInserts, "a constraint only copies rows from fixed tables");
  if (!analysis.blocks.empty()) shortcuts.take(KeyBlocks, "the group has a key or dependency");
  const auto take_in_memory = [&](base::Shortcut shortcut, const char* reason, const char* objection_in_sql) {
    if (shortcuts.taken().has(GroundInMemory)) {
      shortcuts.take(shortcut, reason);
    } else {
      shortcuts.reject(shortcut, objection_in_sql);
    }
  };
  if (std::ranges::any_of(analysis.rules, &ground::Rule::compares_two_rows))
    take_in_memory(SortedInequalities, "a constraint compares two rows by their order",
                   "the engine chooses its own joins");
  if (std::ranges::any_of(analysis.rules, &ground::Rule::denies_pair))
    take_in_memory(Bicliques, "a constraint forbids two rows together",
                   "the engine gives the conflicts pair by pair");
  if (group.needs_callers) {
    shortcuts.reject(TouchedRows, "changes can call for each other in a circle");
  } else {
    shortcuts.take(TouchedRows, "rows in no conflict need not reach the solver");
  }
  if (catalog.semantics().transport != Transport::Solutions) return;
  if (group.uses_domain()) {
    shortcuts.reject(ClusteredPicks, "values for inserted rows come from all over the data");
  } else {
    shortcuts.take(ClusteredPicks, "unless some pick has no solution");
  }
}

void choose_simplifying(Semantics semantics, ShortcutChoices& shortcuts) {
  shortcuts.take(SurvivingKeys, "where a rule asks for a key of which every solution keeps some row");
  shortcuts.take(UntouchedRows, "where forced rows put others out of reach");
  if (semantics.repair == RepairKind::Cardinality || semantics.trust == TrustKind::Soft)
    shortcuts.take(Majorities, "where a block stands alone");
  shortcuts.take(Twins, "where rows occur in the same places");
  shortcuts.take(Components, "where conflicts are independent");
  shortcuts.take(ListSolutions, "for one block of at most 64 sides, or a component of at most 12 rows");
  shortcuts.take(DenialReasoning, "for a larger component in which rows are only deleted");
  shortcuts.take(ReferenceReasoning, "for a larger component of keys and foreign keys without a circle");
}

GroupPlan plan_group(Catalog& catalog, const Request& request, const Needed& needed, GroupId id,
                     std::string needed_for) {
  GroupPlan plan{id, std::move(needed_for), ShortcutChoices(catalog.engine_plan().enabled)};
  try {
    plan.left_out = leave_out_children(catalog, request, needed, plan).value_or(LeftOut());
    choose_grounding(catalog, outline(catalog, plan.kept(catalog.needs().group(id).constraints)),
                     plan.shortcuts);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Invalid || error.code() == ErrorCode::SourceChanged) throw;
    plan.fault = error;
    plan.shortcuts.take(KeyBlocks, "if the group has a key or dependency");
    plan.shortcuts.take(TouchedRows, "rows in no conflict need not reach the solver");
  }
  choose_simplifying(catalog.semantics(), plan.shortcuts);
  return plan;
}

}  // namespace

const catalog::KeyRule& Catalog::rule(catalog::ConstraintId constraint) {
  const std::optional<catalog::KeyRule>& found = checked(constraint).rule;
  if (!found) base::fail_assertion("a key or dependency has a rule");
  return *found;
}

EnginePlan plan_engine(const Options& options) {
  const base::Shortcuts enabled = base::all_but(options.disabled);
  EnginePlan plan{{.postgres = engine::postgres_named(options.engine),
                   .resident = false,
                   .memory_limit = options.memory_limit,
                   .threads = options.threads},
                  options.cache,
                  options.scans_in_place || !options.cache.empty(),
                  enabled,
                  ShortcutChoices(enabled)};
  if (plan.options.postgres) {
    plan.shortcuts.take(TablesInPlace,
                        "for the tables of that database whose columns have the declared types");
    plan.options.groups_by_sorting =
        plan.shortcuts.take(SortedGrouping, "most blocks have one row, which sorting finds faster");
  } else if (options.memory_limit) {
    plan.shortcuts.reject(ResidentTables, "under a memory limit, tables must be able to spill to disk");
  } else {
    plan.options.resident = plan.shortcuts.take(ResidentTables, "there is no memory limit");
  }
  return plan;
}

ground::Workspace outline(Catalog& catalog, const std::vector<catalog::ConstraintId>& constraints) {
  ground::Workspace workspace{.repair = catalog.semantics().repair,
                              .shortcuts = catalog.engine_plan().enabled.without(GroundInMemory)};
  const auto may_change = [system = &catalog.system()](catalog::ConstraintId id, catalog::TableId table) {
    return system->is_changeable(system->constraints[id].peer, table);
  };
  std::set<catalog::TableId> fixed_for_some;
  for (const catalog::ConstraintId id : constraints) {
    for (const catalog::Implication& part : catalog.implications(id))
      workspace.implications.emplace_back(id, &part);
    for (const catalog::TableId table : catalog.system().constraints[id].tables()) {
      workspace.tables[table].types = types::types_of(catalog.columns(table));
      workspace.tables[table].changeable |= may_change(id, table);
      if (!may_change(id, table)) fixed_for_some.insert(table);
    }
  }
  // Where each owner may change all the changeable tables it names, a minimal change is called for anyway.
  workspace.needs_callers = std::ranges::any_of(
      fixed_for_some, [&](catalog::TableId table) { return workspace.tables[table].changeable; });
  if (workspace.needs_callers) workspace.may_change = may_change;
  if (workspace.uses_domain()) workspace.shortcuts = workspace.shortcuts.without(ClusteredPicks);
  return workspace;
}

Plan make_plan(Catalog& catalog, const Request& request) {
  Plan plan{
      .peer = request.peer,
      .repaired = request.query != nullptr ? algebra::peer_tables(request.query->body) : request.tables};
  plan.read = plan.repaired;
  Needed needed = catalog.needs().trace(plan.peer, plan.repaired, catalog.need_path());
  catalog.require(std::move(needed.remote));
  if (request.query != nullptr) plan.query = plan_query(catalog, request);
  if (plan.query && plan.query->shortcuts.taken().has(KeyJoins)) {
    plan.repaired.clear();
    std::erase_if(needed.groups, [&](const auto& each) {
      const Group& group = catalog.needs().group(each.first);
      return group.peer == plan.peer && !group.can_fail && std::ranges::includes(plan.read, group.tables);
    });
  }
  plan.read.insert(needed.tables.begin(), needed.tables.end());
  for (const auto& [id, needed_for] : needed.groups) {
    plan.groups.push_back(plan_group(catalog, request, needed, id, needed_for));
    plan.read.insert(catalog.needs().group(id).tables.begin(), catalog.needs().group(id).tables.end());
    for (const catalog::TableId table : plan.groups.back().left_out.tables) plan.read.erase(table);
  }
  choose_narrowing(catalog, request, plan);
  return plan;
}

}  // namespace credence::planner
