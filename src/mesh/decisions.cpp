#include "mesh/decisions.h"

#include <fmt/format.h>

#include "base/names.h"
#include "io/decisions/format.h"
#include "mesh/held_rows.h"
#include "mesh/renamed_constraints.h"
#include "types/lookup.h"

namespace credence::mesh {
namespace {

bool is_dropped_at(const Decision& decision, std::size_t rival) {
  const std::size_t first = decision.kept ? 1 : 0;
  return rival >= first && rival < first + decision.dropped.size();
}

const Decision* decision_in(const Decisions::Ruled::Rows& rows, const std::string& key) {
  const auto found = rows.find(key);
  return found == rows.end() ? nullptr : found->second.decision;
}

void judge_by_rows(const Decision& decision, Decisions::Status& status) {
  const auto is_gone = [](const auto& rows) { return rows.empty(); };
  const std::span present(status.present);
  status.is_spent =
      std::ranges::all_of(decision.kept ? present : present.first(decision.dropped.size()), is_gone);
  if (decision.kept && !status.is_spent && is_gone(present.front()))
    status.stale = "the row that it keeps has changed or gone";
}

}  // namespace

algebra::Exprs is_in_block(const catalog::KeyRule& rule, std::span<const algebra::Expr> row) {
  algebra::Exprs conditions = rule.key->applies(row);
  if (!rule.right) return conditions;
  algebra::Exprs filled;
  for (const std::size_t column : *rule.right)
    filled.push_back(algebra::call(algebra::Op::IsNotNull, {row[column]}));
  conditions.push_back(algebra::any_of(std::move(filled)));
  return conditions;
}

Decisions::Decisions(HeldRows& held, catalog::PeerId peer)
    : held_(&held),
      stored_(&held.stored()),
      run_(&stored_->schema().run()),
      peer_(peer),
      all_(&decisions_of(*run_, peer)),
      statuses_(all_->size()) {
  std::size_t orphans = 0;
  for (const Decision& each : *all_) {
    std::set<catalog::TableId>& tables = tables_.emplace_back();
    for (const Fact* row : io::rivals_of(each)) {
      if (const std::optional<catalog::TableId> table = table_of(*row)) tables.insert(*table);
    }
    for (const catalog::TableId table : tables) by_table_[table].push_back(&each);
    if (std::ranges::none_of(each.dropped, [&](const Fact& row) { return table_of(row).has_value(); }))
      ++orphans;
  }
  // No table would warn of these, which is what renaming one leaves behind.
  if (orphans > 0) {
    run_->warn(
        WarningCode::StaleDecision,
        fmt::format(
            "peer '{}' has {} on a table that is gone or has no constraint; credence decide lists them",
            run_->system().peers[peer].name, base::counted(orphans, "stale decision")));
  }
}

// Among those that the peer's constraints can find rivals in.
std::optional<catalog::TableId> Decisions::table_of(const Fact& row) {
  const catalog::System& system = run_->system();
  const auto [known, is_new] = table_names_.try_emplace({row.peer, row.table});
  for (const catalog::ConstraintId id :
       is_new ? system.peers[peer_].constraints : std::span<const catalog::ConstraintId>()) {
    for (const catalog::TableId table : system.constraints[id].antecedent) {
      if (is_row_of(system, row, table)) known->second = table;
    }
  }
  return known->second;
}

std::optional<catalog::ConstraintId> Decisions::constraint_called(const std::string& name) {
  const auto [known, is_new] = constraint_names_.try_emplace(name);
  if (!is_new) return known->second;
  const std::vector<catalog::ConstraintId>& own = run_->system().peers[peer_].constraints;
  const auto found = std::ranges::find_if(
      own, [&](catalog::ConstraintId id) { return run_->system().constraints[id].is_called(name); });
  if (found != own.end()) known->second = *found;
  return known->second;
}

std::span<const Decision* const> Decisions::on(catalog::TableId table) const {
  const auto found = by_table_.find(table);
  return found == by_table_.end() ? std::span<const Decision* const>() : found->second;
}

// Returns why the decision cannot act, whatever the rows are.
std::string Decisions::read_rows(const Decision& decision, Status& status) {
  const catalog::System& system = run_->system();
  Schema& schema = stored_->schema();
  status.constraint = constraint_called(decision.constraint);
  for (const Fact* fact : io::rivals_of(decision)) {
    const std::optional<catalog::TableId> table = table_of(*fact);
    if (!status.constraint && !table) return "the peer no longer has its constraint";
    if (!table || (status.constraint &&
                   std::ranges::count(system.constraints[*status.constraint].antecedent, *table) == 0))
      return fmt::format("its constraint no longer has the table {}", fact->table);
    if (is_dropped_at(decision, status.recorded.size()) && !system.is_changeable(peer_, *table))
      return fmt::format("the rows of {} are trusted more", system.qualified_name(*table));
    if (!source_of(*table)) return fmt::format("peer '{}' is inconsistent", fact->peer);
    std::optional<RecordedRow> row = as_recorded(schema, *fact, *table);
    if (!row) return fmt::format("a column of {} is gone, or has another type", fact->table);
    status.recorded.push_back(std::move(*row));
  }
  if (!status.constraint) status.constraint = renamed_constraint(schema, peer_, decision, status.recorded);
  if (!status.constraint) return "the peer no longer has its constraint";
  status.picks_values = status.recorded.size() > 1 && system.constraints[*status.constraint].decides &&
                        schema.rule(*status.constraint).merges;
  status.present.resize(status.recorded.size());
  return {};
}

// Null for a neighbor that passes nothing on.
algebra::Relation Decisions::source_of(catalog::TableId table) {
  if (const auto found = sources_.find(table); found != sources_.end()) return found->second;
  return sources_[table] = run_->system().tables[table].peer == peer_
                               ? held_->rows(table)
                               : stored_->passed_on(table, "has a row that a decision names");
}

void Decisions::find_rows(std::span<Status* const> statuses, catalog::TableId table, bool in_place) {
  std::vector<RecordedRow> wanted;
  std::vector<std::vector<std::vector<Value>>*> places;
  for (Status* status : statuses) {
    for (std::size_t i = 0; i < status->recorded.size(); ++i) {
      if (status->recorded[i].table != table || !status->present[i].empty()) continue;
      wanted.push_back(status->recorded[i]);
      places.push_back(&status->present[i]);
    }
  }
  if (wanted.empty()) return;
  const algebra::Relation rows = in_place ? held_->in_place_beside(wanted) : source_of(table);
  if (!rows) return;
  for (auto place = places.begin(); auto& found : find_recorded(stored_->schema(), wanted, rows))
    **place++ = std::move(found);
}

std::vector<bool> Decisions::are_given(catalog::TableId table, std::span<const std::vector<Value>> rows) {
  // The rows that are there, since a join hashes its smaller side and an anti-join may not.
  algebra::Select present{.distinct = true};
  const algebra::Range wanted = present.add(stored_->upload_numbered(table, rows));
  const algebra::Range row = present.add(run_->engine().near(
      source_of(table), wanted.relation, types::columns_below(algebra::width_of(source_of(table)))));
  present.where = algebra::same(row.columns(), wanted.columns());
  present.outputs = {wanted.columns().back()};
  const types::Batch found = run_->engine().fetch_integers(algebra::relation(std::move(present)));
  std::vector<bool> is_given(rows.size());
  for (const std::int64_t number : found.columns[0].words())
    is_given[static_cast<std::size_t>(number)] = true;
  return is_given;
}

// All the decisions on just those tables together, in one pass over each.
void Decisions::judge(const std::set<catalog::TableId>& tables) {
  std::vector<std::pair<const Decision*, Status>> judged;
  for (const Decision& each : *all_) {
    if (tables_of(each) != tables) continue;
    Status& status = judged.emplace_back(&each, Status()).second;
    status.stale = read_rows(each, status);
  }
  // A rival that has lost its opponents is no longer held, and yet tells a stale decision from a spent one.
  for (const bool in_place : {false, true}) {
    std::vector<Status*> open;
    for (auto& [decision, status] : judged) {
      if (status.stale.empty() && (!in_place || (decision->kept && status.present.front().empty())))
        open.push_back(&status);
    }
    for (const catalog::TableId table : tables) {
      if (!in_place || run_->system().tables[table].peer == peer_) find_rows(open, table, in_place);
    }
  }
  for (auto& [decision, status] : judged) {
    if (status.stale.empty()) judge_by_rows(*decision, status);
    statuses_[number_of(*decision)] = std::move(status);
  }
}

const Decisions::Status& Decisions::status(const Decision& decision) {
  const std::optional<Status>& known = statuses_[number_of(decision)];
  if (!known) judge(tables_of(decision));
  return known.value();  // NOLINT(bugprone-unchecked-optional-access): it has just been judged.
}

const Decision* Decisions::Ruled::against(const std::string& key) const {
  for (const auto& [constraint, own] : choices) {
    if (own.outvoted.contains(key)) return own.outvoted.at(key).decision;
  }
  return decision_in(dropped, key);
}

const Decision* Decisions::Ruled::against(const std::string& key, catalog::ConstraintId constraint) const {
  if (const Decision* dropper = decision_in(dropped, key)) return dropper;
  return choices.contains(constraint) ? decision_in(choices.at(constraint).outvoted, key) : nullptr;
}

void Decisions::add_rulings(const Decision& decision, catalog::TableId table, Ruled& ruled) {
  const Status& own = status(decision);
  Ruled::Choices& choices = ruled.choices[own.constraint.value_or(0)];
  Ruled::Rows& rejected = own.picks_values ? choices.outvoted : choices.dropped;
  for (std::size_t i = 0; i < own.recorded.size() - decision.others.size(); ++i) {
    if (own.recorded[i].table != table) continue;
    const bool is_dropped = is_dropped_at(decision, i);
    for (const std::vector<Value>& row : own.present[i]) {
      const std::string key = row_key(row);
      (is_dropped ? choices.kept : rejected).erase(key);
      (is_dropped ? rejected : choices.kept).try_emplace(key, Ruled::Row{&decision, &row});
    }
  }
}

const Decisions::Ruled& Decisions::ruled(catalog::TableId table) {
  if (const auto found = ruled_.find(table); found != ruled_.end()) return found->second;
  Ruled made;
  for (const Decision* each : on(table)) {
    const auto is_own = [&](const Fact& row) { return table_of(row) == table; };
    if (status(*each).acts()) add_rulings(*each, table, made);
    if (!status(*each).stale.empty() && std::ranges::any_of(each->dropped, is_own)) ++made.stale;
  }
  for (const auto& [constraint, own] : made.choices) {
    made.dropped.insert(own.dropped.begin(), own.dropped.end());
    made.kept.insert(own.kept.begin(), own.kept.end());
  }
  std::vector<std::vector<Value>> dropped;
  for (const auto& [key, row] : made.dropped) dropped.push_back(*row.values);
  if (!dropped.empty()) made.dropped_rows = ground::without_literal(stored_->upload_numbered(table, dropped));
  return ruled_[table] = std::move(made);
}

algebra::Relation Decisions::without_dropped(catalog::TableId table, const algebra::Relation& rows) {
  if (on(table).empty()) return rows;
  const Ruled& found = ruled(table);
  if (found.stale > 0) {
    run_->warn(WarningCode::StaleDecision,
               fmt::format("table {} has {}, which {} not act; credence check says why",
                           run_->system().tables[table].name, base::counted(found.stale, "stale decision"),
                           found.stale == 1 ? "does" : "do"));
  }
  return found.dropped_rows ? algebra::without(rows, found.dropped_rows) : rows;
}

}  // namespace credence::mesh
