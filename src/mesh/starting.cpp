// The rows with which a peer starts: what `prefer` and `merge` leave of its stored rows, and which copies
// count.

#include <fmt/format.h>

#include <algorithm>

#include "algebra/nulls.h"
#include "algebra/transform.h"
#include "base/names.h"
#include "io/decisions/format.h"
#include "mesh/mesh.h"
#include "planner/ties.h"

namespace credence::mesh {

using algebra::call;
using algebra::Op;

void Mesh::reads_only(algebra::ColumnsByTable columns, bool shows_variants) {
  base::expect(thinnings_.empty(), "what is read is known before any table is thinned");
  columns_read_ = std::move(columns);
  shows_variants_ = shows_variants;
}

start::Context Mesh::start_context() const {
  const engine::EngineOptions& options = engine_plan().options;
  return {&engine(), &budget(), options.resident, options.threads_in_use()};
}

std::vector<catalog::ConstraintId> Mesh::steps_of(catalog::TableId table) const {
  std::vector<catalog::ConstraintId> steps = system_->tables[table].keys;
  std::erase_if(steps, [&](catalog::ConstraintId id) { return !system_->constraints[id].decides; });
  return steps;
}

Decisions& Mesh::decisions(catalog::PeerId peer) {
  return decisions_.try_emplace(peer, *this, peer).first->second;
}

void Mesh::add_decisions(catalog::PeerId peer, catalog::TableId table, Inputs& inputs) {
  for (const Decision* each : decisions(peer).on(table))
    inputs.decisions.push_back(io::decision_line(*each, ""));
}

// Whether a decision acts depends on the tables of all its rivals.
Snapshots::TableEntry& Mesh::start_entry(catalog::TableId table) {
  if (const auto found = start_entries_.find(table); found != start_entries_.end()) return *found->second;
  const catalog::PeerId peer = system_->tables[table].peer;
  Inputs inputs{.serials = {table_entry(table).serial}};
  add_decisions(peer, table, inputs);
  if (inputs.decisions.empty()) return table_entry(table);
  std::set<catalog::TableId> others;
  for (const Decision* each : decisions(peer).on(table)) others.merge(decisions(peer).tables_of(*each));
  for (const catalog::TableId other : others) add_inputs(peer, other, inputs);
  return *start_entries_
              .emplace(table, shared_.snapshots->table_entry(semantics(), table, std::move(inputs), true))
              .first->second;
}

algebra::Relation Mesh::undropped(catalog::TableId table) {
  algebra::Relation rows = stored(table);
  if (&start_entry(table) == &table_entry(table)) return rows;
  return made_once(start_entry(table).computed,
                   [&](Computed& made) {
                     made.rows = decisions(system_->tables[table].peer).without_dropped(table, rows);
                     if (made.rows == rows) return;
                     made.rows = engine_plan().options.resident
                                     ? engine().attach(engine().columns_of(made.rows, std::nullopt))
                                     : engine().store(made.rows);
                   })
      .rows;
}

const start::Decided& Mesh::decided(catalog::TableId table) {
  return start_entry(table).decided.get(budget(), [&] {
    const std::vector<catalog::ConstraintId> ids = steps_of(table);
    std::vector<const catalog::KeyRule*> steps(ids.size());
    std::ranges::transform(ids, steps.begin(), [&](catalog::ConstraintId id) { return &rule(id); });
    try {
      return start::decide(undropped(table), steps, start_context());
    } catch (const start::FailedStep& failed) {
      std::vector<std::pair<catalog::TableId, std::vector<Value>>> rows;
      if (failed.row) rows.emplace_back(table, *failed.row);
      fail_on(failed, ids[failed.step], rows);
    }
  });
}

const std::set<std::size_t>& Mesh::columns_with_nulls(catalog::TableId table) {
  return table_entry(table).columns_with_nulls.get(budget(), [&] {
    const std::vector<bool> filled = algebra::NullAnalysis().filled(stored(table));
    algebra::Select any{.group_by = algebra::Exprs()};
    const algebra::Range row = any.add(stored(table));
    std::vector<std::size_t> asked;
    for (std::size_t i = 0; i < filled.size(); ++i) {
      if (filled[i]) continue;
      asked.push_back(i);
      any.outputs.push_back(call(Op::Greater, {call(Op::CountRows), call(Op::Count, {row[i]})}));
    }
    std::set<std::size_t> found;
    const types::Batch has =
        asked.empty() ? types::Batch() : engine().fetch(algebra::relation(std::move(any)));
    for (std::size_t i = 0; i < asked.size(); ++i) {
      if (has.columns[i].words().front() != 0) found.insert(asked[i]);
    }
    return found;
  });
}

// It names only columns that have a tie, so that queries share a snapshot wherever they can.
const start::Thinning& Mesh::thinning(catalog::TableId table) {
  if (const auto found = thinnings_.find(table); found != thinnings_.end()) return found->second;
  constexpr double kCheap = 100'000;
  start::Thinning thinned;
  const planner::TiePlan plan = columns_read_ ? planner::plan_ties(*this, table) : planner::TiePlan();
  for (const auto& [id, free] : plan.free) {
    const start::Decided& made = decided(table);
    if (made.tied.empty() || (shows_variants_ && start::count_variants(made, {}) < kCheap)) break;
    // A row that a null keeps out of the block could say less than one variant and not than another.
    const auto has_null = [&](std::size_t column) { return columns_with_nulls(table).contains(column); };
    if (!(rule(id).is_primary && rule(id).key->plain_columns()) &&
        std::ranges::any_of(rule(id).key->reads(), has_null))
      continue;
    start::FreeColumns columns;
    for (const std::size_t column : free) {
      if (!made.tied.contains(column) || made.progress.split.contains(column)) continue;
      columns.free.insert(column);
      if (columns_read_ && (*columns_read_)[table].contains(column)) columns.wanted.insert(column);
    }
    if (columns.free != columns.wanted) thinned.push_back(std::move(columns));
  }
  return thinnings_[table] = std::move(thinned);
}

algebra::Relation Mesh::starting(catalog::TableId table) {
  if (!system_->is_decided(table)) return undropped(table);
  if (const auto found = starting_.find(table); found != starting_.end()) return found->second.rows;
  undropped(table);  // For its warnings.
  starting_[table] = start_entry(table).starting.at(thinning(table))->get(budget(), [&] {
    return start::starting_rows(decided(table), thinning(table), system_->tables[table].keeps_duplicates,
                                start_context());
  });
  return starting_.at(table).rows;
}

algebra::Relation Mesh::tied_variants(catalog::TableId table) {
  return start::tied_variants(decided(table), thinning(table), start_context());
}

// The rows to which no key applies. Null if one applies to all that can stay.
algebra::Relation Mesh::without_keyed(catalog::TableId table, const algebra::Relation& rows) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  for (const catalog::ConstraintId id : system_->tables[table].keys) {
    if (rule(id).right) continue;
    if (rule(id).is_primary && !rule(id).period_is_filled) return nullptr;
    select.where.push_back(
        call(Op::Not, {call(Op::IsTrue, {algebra::all_of(rule(id).covers(select.outputs))})}));
  }
  return select.where.empty() ? rows : algebra::relation(std::move(select));
}

algebra::Relation Mesh::copies(catalog::TableId table) {
  return system_->tables[table].keeps_duplicates ? without_keyed(table, starting(table)) : nullptr;
}

void Mesh::warn_of_lost_copies(const algebra::Query& query) {
  for (const catalog::TableId table : query.grouping || query.is_bag
                                          ? algebra::peer_tables(query.body)
                                          : algebra::aggregated_tables(query.body)) {
    if (system_->tables[table].keeps_duplicates) continue;
    const std::size_t lost = table_entry(table).lost_copies.get(budget(), [&] {
      const algebra::Relation rows = without_keyed(table, stored(table));
      const std::size_t all = rows ? engine().count(rows) : 0;
      return all < 2 ? 0 : all - engine().count(algebra::distinct(rows));
    });
    if (lost == 0) continue;
    warn(
        fmt::format("table {} has {} that this query does not count, since equal rows are one row; to count "
                    "every copy, declare the table with keep duplicates",
                    system_->tables[table].name, base::counted(lost, "repeated row")));
  }
}

}  // namespace credence::mesh
