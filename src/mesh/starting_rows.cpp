#include "mesh/starting_rows.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/parallel.h"
#include "io/decisions/format.h"
#include "mesh/failing_rows.h"
#include "planner/ties.h"
#include "types/lookup.h"

namespace credence::mesh {

using algebra::call;
using algebra::Op;

namespace {

// Copying the rows that stay column by column is several times faster than passing them through the engine.
algebra::Relation resident_without(Run& run, const algebra::Relation& rows,
                                   const algebra::Relation& dropped) {
  const unsigned threads = run.engine_plan().options.threads_in_use();
  types::SharedColumns columns = run.engine().columns_of(rows, std::nullopt);
  std::vector<bool> goes(columns.front()->size());
  for (const types::FoundRow& found : types::look_up(columns, run.engine().columns_of(dropped, std::nullopt),
                                                     types::columns_below(columns.size()), threads))
    goes[found.row] = true;
  std::vector<std::uint32_t> staying;
  staying.reserve(goes.size());
  for (std::uint32_t position = 0; position < goes.size(); ++position) {
    if (!goes[position]) staying.push_back(position);
  }
  base::parallel_for(columns.size(), base::threads_for(goes.size(), threads), [&](std::size_t i) {
    columns[i] = std::make_shared<types::Cells>(columns[i]->gather(staying));
  });
  return run.engine().attach(std::move(columns));
}

}  // namespace

std::vector<catalog::ConstraintId> StartingRows::steps_of(catalog::TableId table) const {
  std::vector<catalog::ConstraintId> steps = run_->system().tables[table].keys;
  std::erase_if(steps, [&](catalog::ConstraintId id) { return !run_->system().constraints[id].decides; });
  return steps;
}

void StartingRows::add_decisions(catalog::PeerId peer, catalog::TableId table, Inputs& inputs) {
  for (const Decision* each : decisions(peer).on(table))
    inputs.decisions.push_back(io::decision_line(*each, ""));
}

// Whether a decision acts depends on the tables of all its rivals.
Snapshots::TableEntry& StartingRows::start_entry(catalog::TableId table) {
  if (const auto found = start_entries_.find(table); found != start_entries_.end()) return *found->second;
  const catalog::PeerId peer = run_->system().tables[table].peer;
  Inputs inputs{.serials = {stored_->entry(table).serial}};
  add_decisions(peer, table, inputs);
  held_->add_inputs(table, inputs);
  if (inputs.decisions.empty() && inputs.holding.empty()) return stored_->entry(table);
  std::set<catalog::TableId> others;
  for (const Decision* each : decisions(peer).on(table))
    others.insert(decisions(peer).tables_of(*each).begin(), decisions(peer).tables_of(*each).end());
  for (const catalog::TableId other : others) stored_->add_inputs(peer, other, inputs);
  return *start_entries_
              .emplace(table, run_->shared().snapshots->table_entry(
                                  run_->semantics(), table, std::move(inputs), Snapshots::Stage::Started))
              .first->second;
}

algebra::Relation StartingRows::undropped(catalog::TableId table) {
  algebra::Relation rows = held_->rows(table);
  if (&start_entry(table) == &stored_->entry(table)) return rows;
  return run_
      ->made_once(start_entry(table).computed,
                  [&](Computed& made) {
                    made.rows = decisions(run_->system().tables[table].peer).without_dropped(table, rows);
                    if (made.rows == rows) return;
                    made.rows =
                        run_->engine_plan().options.resident
                            ? resident_without(
                                  *run_, rows,
                                  decisions(run_->system().tables[table].peer).ruled(table).dropped_rows)
                            : run_->engine().store(made.rows);
                  })
      .rows;
}

start::Clause StartingRows::clause_of(catalog::ConstraintId constraint) {
  const catalog::Constraint& declared = run_->system().constraints[constraint];
  const catalog::TableId table = declared.antecedent.front();
  start::Clause clause{.rule = &schema_->rule(constraint), .types = types::types_of(schema_->columns(table))};
  const auto& choices = decisions(declared.peer).ruled(table).choices;
  if (const auto found = choices.find(constraint); found != choices.end()) {
    for (const auto& [key, row] : found->second.kept) clause.kept.push_back(*row.values);
    for (const auto& [key, row] : found->second.outvoted) clause.outvoted.push_back(*row.values);
  }
  if (clause.rule->reliable() != nullptr)
    clause.evidence = clause.rule->reads_places() ? stored_->rows_with_places(table) : stored_->rows(table);
  return clause;
}

const start::Judged& StartingRows::judged(catalog::TableId table) {
  return start_entry(table).judged.get(run_->budget(), [&] {
    const std::vector<catalog::ConstraintId> ids = steps_of(table);
    std::vector<start::Clause> steps;
    for (const catalog::ConstraintId id : ids) steps.push_back(clause_of(id));
    try {
      const algebra::Relation rows = start::reads_places(steps)
                                         ? decisions(run_->system().tables[table].peer)
                                               .without_dropped(table, held_->rows_with_places(table))
                                         : undropped(table);
      return start::judge(rows, steps, run_->start_context());
    } catch (const start::FailedStep& failed) {
      std::vector<std::pair<catalog::TableId, std::vector<Value>>> rows;
      if (failed.row) rows.emplace_back(table, *failed.row);
      fail_on(*stored_, failed, ids[failed.step], rows);
    }
  });
}

// It names only columns that have a tie, so that queries share a snapshot wherever they can.
start::Thinning StartingRows::free_columns(catalog::TableId table, base::Shortcuts enabled) {
  start::Thinning all;
  for (const auto& [id, free] : planner::plan_ties(*schema_, table, enabled).free) {
    const start::Judged& made = judged(table);
    // A row that a null keeps out of the block could say less than one variant and not than another.
    const auto has_null = [&](std::size_t column) {
      return stored_->columns_with_nulls(table).contains(column);
    };
    if (made.tied.empty() || (!(schema_->rule(id).is_primary && schema_->rule(id).key->plain_columns()) &&
                              std::ranges::any_of(schema_->rule(id).key->reads(), has_null)))
      continue;
    start::FreeColumns columns;
    for (const std::size_t column : free) {
      if (made.tied.contains(column) && !made.progress.split.contains(column)) columns.free.insert(column);
    }
    if (!columns.free.empty()) all.push_back(std::move(columns));
  }
  return all;
}

const start::Thinning& StartingRows::thinning(catalog::TableId table) {
  if (const auto found = thinnings_.find(table); found != thinnings_.end()) return found->second;
  const auto cheap = static_cast<double>(base::threshold(100'000, 100));
  start::Thinning thinned =
      demand().columns ? free_columns(table, run_->engine_plan().enabled) : start::Thinning();
  if (!thinned.empty() && demand().shows_variants && start::count_variants(judged(table), {}) < cheap)
    thinned.clear();
  for (start::FreeColumns& columns : thinned) {
    for (const std::size_t column : columns.free) {
      if (demand().reads(table, column)) columns.wanted.insert(column);
    }
  }
  std::erase_if(thinned, [](const start::FreeColumns& columns) { return columns.free == columns.wanted; });
  run_->budget().meter().count(base::Shortcut::TiedColumns, !thinned.empty());
  return thinnings_[table] = std::move(thinned);
}

algebra::Relation StartingRows::neutral_variants(catalog::TableId table) {
  start::Thinning collapsed = free_columns(table, {});
  for (start::FreeColumns& columns : collapsed) columns.keeps_doubt = false;
  return collapsed.empty() ? nullptr : expanded(table, collapsed).rows;
}

const start::Starting& StartingRows::expanded(catalog::TableId table, const start::Thinning& thinning) {
  return start_entry(table).starting.at(thinning)->get(run_->budget(), [&] {
    return start::starting_rows(judged(table), thinning, run_->system().tables[table].keeps_duplicates,
                                run_->start_context());
  });
}

void StartingRows::warn_of_text_orders(catalog::TableId table) {
  for (const auto& [step, order] : judged(table).progress.text_orders) {
    run_->warn(
        WarningCode::TextOrder,
        fmt::format("prefer {} on table {} compares text, so {} wins over {} although they look like numbers "
                    "or dates in "
                    "the other order; declare the column with its type, or cast it",
                    schema_->rule(steps_of(table)[step]).preferences[order.item].text,
                    run_->system().tables[table].name, to_constant(order.winner), to_constant(order.loser)));
  }
}

const start::Starting& StartingRows::of(catalog::TableId table) {
  if (const auto found = starting_.find(table); found != starting_.end()) return found->second;
  const algebra::Relation left = undropped(table);
  if (!run_->system().is_judged(table)) return starting_[table] = {left};
  warn_of_text_orders(table);
  return starting_[table] = expanded(table, thinning(table));
}

algebra::Relation StartingRows::tied_variants(catalog::TableId table) {
  return start::tied_variants(judged(table), thinning(table), run_->start_context());
}

// The rows to which no key applies. Null if one applies to all that can stay.
algebra::Relation StartingRows::without_keyed(catalog::TableId table, const algebra::Relation& rows) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  for (const catalog::ConstraintId id : run_->system().tables[table].keys) {
    if (schema_->rule(id).right) continue;
    if (schema_->rule(id).is_primary && !schema_->rule(id).period_is_filled) return nullptr;
    select.where.push_back(
        call(Op::Not, {call(Op::IsTrue, {algebra::all_of(schema_->rule(id).covers(select.outputs))})}));
  }
  return select.where.empty() ? rows : algebra::relation(std::move(select));
}

algebra::Relation StartingRows::copies(catalog::TableId table) {
  return run_->system().tables[table].keeps_duplicates ? without_keyed(table, of(table).rows) : nullptr;
}

std::size_t StartingRows::uncounted_copies(catalog::TableId table) {
  if (run_->system().tables[table].keeps_duplicates) return 0;
  return start_entry(table).lost_copies.get(run_->budget(), [&] {
    const algebra::Relation unkeyed = without_keyed(table, held_->rows(table));
    const std::size_t all = unkeyed ? run_->engine().count(unkeyed) : 0;
    return all < 2 ? 0 : all - run_->engine().count(algebra::distinct(unkeyed));
  });
}

}  // namespace credence::mesh
