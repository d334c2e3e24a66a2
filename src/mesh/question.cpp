#include "mesh/question.h"

#include <fmt/core.h>

#include <utility>

#include "algebra/transform.h"
#include "answer/answers.h"
#include "base/assert.h"
#include "base/names.h"
#include "planner/child_tables.h"
#include "planner/report.h"
#include "repair/sat/decider.h"

namespace credence::mesh {

namespace {

const planner::QueryPlan& method_in(const planner::Plan& plan) {
  if (!plan.query) base::fail_assertion("a question has a query");
  return *plan.query;
}

// The engine moves no condition below a limit, so the table's own filter is put there for it.
algebra::Relation fenced(const algebra::Relation& rows, const algebra::Expr& filter) {
  algebra::Select select{.limit = algebra::kNoLimit};
  select.outputs = select.add(rows).columns();
  if (filter) select.where = {algebra::fill_slots(filter, select.outputs)};
  return algebra::relation(std::move(select));
}

// With the rows that no solution has taken out for good, and not by a condition of the engine's.
ground::RepairedTable stored_anew(ground::RepairedTable table, const algebra::Expr& filter,
                                  engine::Engine& engine) {
  if (table.in_place) return stored_anew(table.held(), filter, engine).beside(fenced(table.in_place, filter));
  if (!table.resident.empty() ||
      std::holds_alternative<std::shared_ptr<const algebra::StoredTable>>(table.settled->form))
    return table;
  const bool all_are_copies = table.copies == table.settled;
  table.possible = engine.keep(table.possible);
  table.settled = engine.keep(table.settled);
  if (all_are_copies) table.copies = table.settled;
  return table;
}

}  // namespace

planner::Plan prepare(Schema& schema, planner::Request request) {
  StoredRows stored(schema);
  request.columns_with_nulls = [&](catalog::TableId table) { return stored.columns_with_nulls(table); };
  return planner::make_plan(schema, request);
}

Question::Question(Schema& schema, planner::Plan plan)
    : plan_(std::move(plan)), method_(&method_in(plan_)), mesh_(schema, method_->demand) {
  mesh_.repairs.follow(plan_);
  context_ = mesh_.repairs.prepare(plan_.peer, plan_.repaired);
  base::Meter& meter = mesh_.budget().meter();
  meter.count(base::Shortcut::ResidentTables, schema.engine_plan().options.resident);
  meter.count(base::Shortcut::UnreadColumns, method_->has_pruned);
  const bool joins_keys = context_.space->take(base::Shortcut::KeyJoins);
  for (const catalog::TableId table : method_->demand.tables)
    tables_[table] = joins_keys ? ground::RepairedTable::unchanged(mesh_.starting.rows(table))
                                : context_.tables->at(table);
  for (const auto& [table, column, value] : method_->demand.lookups) {
    const algebra::Relation whole = tables_[table].held().possible;
    tables_[table] = tables_[table].narrowed(mesh_.engine(), column, value);
    meter.count(base::Shortcut::Lookups, tables_[table].held().possible != whole);
  }
  if (method_->has_failing_conditions) {
    const auto& filters = method_->demand.filters;
    for (auto& [id, table] : tables_)
      table = stored_anew(std::move(table), filters.contains(id) ? filters.at(id) : nullptr, mesh_.engine());
  }
  context_.tables = &tables_;
  context_.in_one_solution = [neutral = &neutral_.emplace(mesh_, plan_.peer)](repair::Literal row) {
    return neutral->holds(row);
  };
  if (const auto& columns = method_->demand.columns) context_.columns_read = &*columns;
}

void Question::warn_of_uncounted_rows(catalog::TableId table) {
  const std::string& name = mesh_.system().tables[table].name;
  if (const std::size_t copies = mesh_.starting.uncounted_copies(table); copies > 0) {
    mesh_.run.warn(
        WarningCode::RepeatedRows,
        fmt::format("table {} has {} that this query does not count, since equal rows are one row; to count "
                    "every copy, declare the table with keep duplicates",
                    name, base::counted(copies, "repeated row")));
  }
  if (!plan_.repaired.contains(table)) return;
  const auto timer = mesh_.budget().time(base::Stage::Decide);
  repair::Decider decider(*context_.space, context_.space->circuit());
  std::map<catalog::ConstraintId, std::size_t> lost;
  for (const auto& [literal, constraint] : mesh_.repairs.prepare(plan_.peer, {}).tables->at(table).at_risk) {
    if (!decider.is_possible(literal)) ++lost[constraint];
  }
  for (const auto& [constraint, rows] : lost) {
    mesh_.run.warn(WarningCode::LostRows,
                   fmt::format("table {} has {} that this query does not count, since {} leaves {} in no "
                               "solution; credence check shows why",
                               name, base::counted(rows, "row"),
                               mesh_.system().constraints[constraint].label(), rows == 1 ? "it" : "them"));
  }
}

Answers Question::answers(const QueryOptions& options) {
  for (const catalog::TableId table : method_->demand.counted) warn_of_uncounted_rows(table);
  Answers found = answer::answer_query(context_, query(), options);
  if (query().report && query().limit && query().order.empty() &&
      std::cmp_greater(found.rows.size(), query().limit.value_or(0))) {
    mesh_.run.warn(WarningCode::MoreCouldRank,
                   "without ORDER BY any row can be among the first, so the report has more rows than the "
                   "LIMIT; add an ORDER BY");
  }
  if (found.more_could_rank) {
    mesh_.run.warn(
        WarningCode::MoreCouldRank,
        fmt::format("an answer that is not shown could rank among those that are, since the outermost ORDER "
                    "BY and LIMIT only page the answers; for the rows that are always in the top N, write: "
                    "select * from (select ... order by ...{}{}) as top",
                    query().limit ? fmt::format(" limit {}", query().limit.value_or(0)) : "",
                    query().offset > 0 ? fmt::format(" offset {}", query().offset) : ""));
  }
  return found;
}

// Whether child tables could be left out may depend on the answers, so a second plan may be needed.
Answers answers_to(Schema& schema, planner::Request request, const QueryOptions& options,
                   const std::function<void(const planner::Plan&)>& check) {
  for (;; request.keeps_children = true) {
    planner::Plan plan = prepare(schema, request);
    if (check) check(plan);
    Question question(schema, std::move(plan));
    Answers found = question.answers(options);
    if (!planner::stands(question.plan(), found)) continue;
    // A hint is not worth reading the rows again, so any column is taken to be without nulls.
    request.columns_with_nulls = [](catalog::TableId /*table*/) { return std::set<std::size_t>(); };
    found.cells_may_vary = found.more_possible && planner::has_determined_column(schema, request);
    return found;
  }
}

}  // namespace credence::mesh
