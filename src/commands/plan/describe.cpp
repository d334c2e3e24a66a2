#include "commands/plan/describe.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/names.h"
#include "base/shortcut.h"
#include "commands/common/facts.h"
#include "engine/postgres/tables.h"
#include "planner/holding.h"
#include "planner/ties.h"

namespace credence::commands {
namespace {

Plan::Method method_of(std::string name, std::string reason, const planner::ShortcutChoices& shortcuts) {
  Plan::Method method{std::move(name), std::move(reason), {}};
  for (const planner::ShortcutChoice& each : shortcuts.list())
    method.shortcuts.push_back({std::string(base::describe(each.shortcut).name), each.taken, each.reason});
  return method;
}

// The method of a part that the decision on one shortcut settles.
Plan::Method either(base::Shortcut shortcut, const char* if_taken, const char* otherwise,
                    const planner::ShortcutChoices& shortcuts) {
  const planner::ShortcutChoice& made =
      *std::ranges::find(shortcuts.list(), shortcut, &planner::ShortcutChoice::shortcut);
  const std::string name(base::describe(made.shortcut).name);
  return method_of(made.taken ? if_taken : otherwise,
                   made.taken ? made.reason : fmt::format("{} is not taken, since {}", name, made.reason),
                   shortcuts);
}

Plan::Source describe_source(planner::Catalog& catalog, catalog::TableId id) {
  using Kind = catalog::Source::Kind;
  const catalog::Table& table = catalog.system().tables[id];
  Plan::Source described{
      catalog.system().qualified_name(id),
      "the system file",
      base::names_of(catalog.columns(id)),
      {"load", "a repair keeps or deletes whole rows, so all the table's columns are read", {}}};
  if (table.match() != nullptr) {
    const std::string name(base::describe(base::Shortcut::LinkedValues).name);
    const bool is_taken = catalog.engine_plan().enabled.has(base::Shortcut::LinkedValues);
    described.source = "the table as it is declared";
    described.method = {"match",
                        "any two rows may be linked, so all are held",
                        {{name, is_taken, is_taken ? "the table has a match" : "it is disabled"}}};
  } else if (table.definition) {
    std::vector<std::string> reads;
    for (const catalog::TableId read : table.definition->reads)
      reads.push_back(catalog.system().qualified_name(read));
    described.source = reads.empty() ? "a query" : fmt::format("a query over {}", fmt::join(reads, ", "));
    described.method = table.is_view ? Plan::Method{"view", "its peer passes on the certain answers", {}}
                                     : Plan::Method{"derive", "its query runs once, before any repair", {}};
  }
  if (!table.source) return described;
  const catalog::Source& source = *table.source;
  if (source.kind == Kind::File) described.source = source.address.text;
  if (source.kind == Kind::Frame) described.source = "frame " + source.address.text;
  if (source.kind == Kind::Sqlite)
    described.source = fmt::format("{} table {}", source.address.text, source.table);
  if (source.kind == Kind::Mysql) described.source = "MySQL table " + source.table;
  if (source.kind != Kind::Postgres) return described;
  described.source = "PostgreSQL table " + source.table;
  const planner::EnginePlan& engine = catalog.engine_plan();
  if (engine.options.postgres && engine.enabled.has(base::Shortcut::TablesInPlace) &&
      engine::is_same_database(catalog::expand(source.address), *engine.options.postgres))
    described.method = {
        "in place",
        "it is in the engine's database; it is copied only if a column lacks its declared type",
        {}};
  return described;
}

// Only a large table has this choice.
void add_holding(planner::Catalog& catalog, const planner::Plan& plan, catalog::TableId table,
                 Plan::Method& method) {
  const planner::Demand demand = plan.query ? plan.query->demand : planner::Demand();
  const auto is_large = [&](catalog::TableId each) { return catalog.is_large(each); };
  if (catalog.system().tables[table].is_view ||
      std::ranges::none_of(planner::outline_holding(catalog, table, demand).tables, is_large))
    return;
  const std::string objection = planner::plan_holding(catalog, table, demand).objection;
  const std::string name(base::describe(base::Shortcut::RowsInPlace).name);
  if (!objection.empty()) {
    method.shortcuts.push_back({name, false, objection});
    return;
  }
  method = {
      method.name == "derive" ? "derive, then scan" : "scan",
      "only the rows that a repair could touch are held, and the engine reads the others where they are",
      {{name, true, "the table, or another of its group, is large or cached"}}};
}

void add_preferences(planner::Catalog& catalog, catalog::TableId table, Plan::Method& method) {
  if (!catalog.system().is_judged(table)) return;
  method.name += ", then prefer and merge";
  for (auto& each :
       method_of({}, {}, planner::plan_ties(catalog, table, catalog.engine_plan().enabled).shortcuts)
           .shortcuts)
    method.shortcuts.push_back(std::move(each));
}

void add_neighbor(const planner::Catalog& catalog, catalog::TableId table, Plan& plan) {
  const catalog::Peer& owner = catalog.system().peers[catalog.system().tables[table].peer];
  if (std::ranges::count(plan.neighbors, owner.name, &Plan::Neighbor::name) == 0) {
    const Transport transport = catalog.semantics().transport;
    const char* passes_on =
        std::array{"core", "solutions", "stored rows"}.at(static_cast<std::size_t>(transport));
    const bool is_elsewhere = owner.remote && !owner.remote->is_here;
    const std::string reason = is_elsewhere ? "it runs elsewhere, and is asked over HTTP"
                                            : fmt::format("the transport is {}", name_of(transport));
    plan.neighbors.push_back({owner.name, is_elsewhere, {}, {passes_on, reason, {}}});
  }
  std::ranges::find(plan.neighbors, owner.name, &Plan::Neighbor::name)
      ->tables.push_back(catalog.system().tables[table].name);
}

}  // namespace

Plan describe_plan(planner::Catalog& catalog, const planner::Plan& plan) {
  using enum base::Shortcut;
  const catalog::System& system = catalog.system();
  const planner::EnginePlan& engine = catalog.engine_plan();
  Plan described{.peer = system.peers[plan.peer].name,
                 .engine = engine.options.postgres
                               ? method_of("postgres", "--engine names it", engine.shortcuts)
                               : method_of("duckdb", "it is the default", engine.shortcuts)};
  if (const std::string reason = planner::why_all_rows_are_held(engine, catalog.semantics()); !reason.empty())
    described.engine.shortcuts.push_back({std::string(base::describe(RowsInPlace).name), false, reason});
  for (const planner::GroupPlan& each : plan.groups) {
    if (each.fault) throw Error(*each.fault);
    const planner::Group& group = catalog.needs().group(each.id);
    Plan::Group& shown = described.groups.emplace_back(
        Plan::Group{.peer = system.peers[group.peer].name,
                    .needed_for = each.needed_for,
                    .method = either(GroundInMemory, "ground in memory", "ground in SQL", each.shortcuts)});
    for (const catalog::ConstraintId id : each.kept(group.constraints))
      shown.constraints.push_back(cite(system, id));
    for (const catalog::TableId table : group.tables) {
      if (!each.left_out.tables.contains(table)) shown.tables.push_back(system.qualified_name(table));
    }
  }
  for (const catalog::TableId table : plan.read) {
    if (!system.is_remote(table)) {
      Plan::Method& method = described.sources.emplace_back(describe_source(catalog, table)).method;
      add_holding(catalog, plan, table, method);
      add_preferences(catalog, table, method);
    }
    if (system.tables[table].peer != plan.peer) add_neighbor(catalog, table, described);
  }
  if (plan.query) described.query = either(KeyJoins, "key joins", "lineage", plan.query->shortcuts);
  if (plan.query && plan.query->query.report) {
    const algebra::Query& query = plan.query->query;
    described.per.emplace();
    for (const std::size_t column : plan.query->query.report->per)
      described.per->push_back(query.names[column]);
  }
  return described;
}

}  // namespace credence::commands
