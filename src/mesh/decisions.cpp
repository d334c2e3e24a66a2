#include "mesh/decisions.h"

#include <fmt/format.h>

#include "base/names.h"
#include "io/decisions/format.h"
#include "io/sources/cell_text.h"
#include "mesh/held_rows.h"

namespace credence::mesh {
namespace {

// Nothing if the table's columns are others now, or no longer hold a value.
std::optional<std::vector<Value>> typed_row(const Fact& row, const std::vector<Column>& columns) {
  if (row.columns.size() != columns.size()) return std::nullopt;
  const std::vector<std::string> names = base::names_of(row.columns);
  std::vector<Value> values;
  for (const Column& column : columns) {
    const std::optional<std::size_t> index = base::find_name(names, column.name);
    if (!index) return std::nullopt;
    types::Cells cell(column.type);
    if (std::holds_alternative<Null>(row.values[*index])) {
      cell.push_null();
    } else if (const std::string text = to_string(row.values[*index]); !io::push_without_loss(text, cell)) {
      return std::nullopt;
    }
    values.push_back(cell.value(0));
  }
  return values;
}

bool is_row_of(const catalog::System& system, const Fact& row, const catalog::Table& table) {
  return base::same_name(row.table, table.name) && base::same_name(row.peer, system.peers[table.peer].name);
}

bool drops_from(const catalog::System& system, const Decision& decision, const catalog::Table& table) {
  return std::ranges::any_of(decision.dropped,
                             [&](const Fact& row) { return is_row_of(system, row, table); });
}

const std::vector<Decision>& decisions_of(Run& run, catalog::PeerId peer) {
  return run.own().supposed_decisions.contains(peer) ? run.own().supposed_decisions.at(peer)
                                                     : run.sources().decisions(peer);
}

}  // namespace

std::vector<std::vector<std::vector<Value>>> named_rows(Schema& schema, catalog::TableId table) {
  const catalog::Table& declared = schema.system().tables[table];
  std::vector<std::vector<std::vector<Value>>> all;
  for (const Decision& decision : decisions_of(schema.run(), declared.peer)) {
    std::vector<std::vector<Value>> rows;
    for (const Fact* fact : io::rivals_of(decision)) {
      if (!is_row_of(schema.system(), *fact, declared)) continue;
      if (std::optional<std::vector<Value>> values = typed_row(*fact, schema.columns(table)))
        rows.push_back(std::move(*values));
    }
    if (!rows.empty()) all.push_back(std::move(rows));
  }
  return all;
}

std::string row_key(std::span<const Value> row) {
  std::string key;
  for (const Value& value : row) {
    const auto* real = std::get_if<double>(&value);
    key.append(to_constant(real != nullptr ? Value(*real + 0.0) : value)).append(1, ',');
  }
  return key;
}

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
      all_(&decisions_of(*run_, peer)) {
  for (const Decision& each : *all_) {
    const auto [entry, is_new] = constraints_.try_emplace(each.constraint);
    if (!is_new) continue;
    const std::vector<catalog::ConstraintId>& own = run_->system().peers[peer].constraints;
    const auto found = std::ranges::find_if(own, [&](catalog::ConstraintId id) {
      return run_->system().constraints[id].is_called(each.constraint);
    });
    if (found != own.end()) entry->second = *found;
  }
  // No table would warn of these, which is what renaming one leaves behind.
  const auto orphans = static_cast<std::size_t>(std::ranges::count_if(*all_, [&](const Decision& each) {
    return std::ranges::none_of(run_->system().tables, [&](const catalog::Table& table) {
      return drops_from(run_->system(), each, table);
    });
  }));
  if (orphans > 0) {
    run_->warn(WarningCode::StaleDecision,
               fmt::format("peer '{}' has {} on a table that is gone; credence decide lists them",
                           run_->system().peers[peer].name, base::counted(orphans, "stale decision")));
  }
}

std::optional<catalog::TableId> Decisions::table_of(const Fact& row, catalog::ConstraintId constraint) const {
  const catalog::System& system = run_->system();
  for (const catalog::TableId table : system.constraints[constraint].antecedent) {
    if (is_row_of(system, row, system.tables[table])) return table;
  }
  return std::nullopt;
}

std::set<catalog::TableId> Decisions::tables_of(const Decision& decision) const {
  std::set<catalog::TableId> tables;
  const std::optional<catalog::ConstraintId> constraint = constraint_of(decision);
  for (const Fact* row : io::rivals_of(decision)) {
    if (const auto table = constraint ? table_of(*row, *constraint) : std::nullopt) tables.insert(*table);
  }
  return tables;
}

std::vector<const Decision*> Decisions::on(catalog::TableId table) const {
  std::vector<const Decision*> found;
  for (const Decision& each : *all_) {
    if (drops_from(run_->system(), each, run_->system().tables[table])) found.push_back(&each);
  }
  return found;
}

// Returns why the decision cannot act, whatever the rows are.
std::string Decisions::read_rows(const Decision& decision, catalog::ConstraintId constraint) {
  const catalog::System& system = run_->system();
  std::vector<Row>& rows = rows_[&decision];
  for (const Fact* fact : io::rivals_of(decision)) {
    const std::optional<catalog::TableId> table = table_of(*fact, constraint);
    if (!table) return fmt::format("its constraint no longer has the table {}", fact->table);
    const bool is_dropped =
        std::ranges::any_of(decision.dropped, [&](const Fact& each) { return &each == fact; });
    if (is_dropped && !system.is_changeable(peer_, *table))
      return fmt::format("the rows of {} are trusted more", system.qualified_name(*table));
    if (!source_of(*table)) return fmt::format("peer '{}' is inconsistent", fact->peer);
    std::optional<std::vector<Value>> values = typed_row(*fact, stored_->schema().columns(*table));
    if (!values) return fmt::format("the columns of {} have changed", fact->table);
    rows.push_back({*table, std::move(*values)});
  }
  return {};
}

// Null for a neighbor that passes nothing on.
algebra::Relation Decisions::source_of(catalog::TableId table) {
  return run_->system().tables[table].peer == peer_
             ? held_->rows(table)
             : stored_->passed_on(table, "has a row that a decision names");
}

void Decisions::find_missing(const std::vector<const Decision*>& decisions, catalog::TableId table) {
  std::vector<std::vector<Value>> recorded;
  std::vector<const Decision*> owners;
  for (const Decision* decision : decisions) {
    for (const Row& row : rows_.at(decision)) {
      if (row.table != table) continue;
      recorded.push_back(row.values);
      owners.push_back(decision);
    }
  }
  if (recorded.empty()) return;
  const std::vector<bool> is_given = are_given(table, recorded);
  for (std::size_t i = 0; i < owners.size(); ++i) {
    if (!is_given[i]) staleness_[owners[i]] = "one of its rivals has changed or gone";
  }
}

std::vector<bool> Decisions::are_given(catalog::TableId table, std::span<const std::vector<Value>> rows) {
  // The rows that are there, since a join hashes its smaller side and an anti-join may not.
  algebra::Select present{.distinct = true};
  const algebra::Range wanted = present.add(stored_->upload_numbered(table, rows));
  const algebra::Range row = present.add(source_of(table));
  present.where = algebra::same(row.columns(), wanted.columns());
  present.outputs = {wanted.columns().back()};
  const types::Batch found = run_->engine().fetch_integers(algebra::relation(std::move(present)));
  std::vector<bool> is_given(rows.size());
  for (const std::int64_t number : found.columns[0].words())
    is_given[static_cast<std::size_t>(number)] = true;
  return is_given;
}

void Decisions::find_newcomers(const std::vector<const Decision*>& decisions,
                               catalog::ConstraintId constraint) {
  const catalog::KeyRule& rule = stored_->schema().rule(constraint);
  const catalog::TableId table = run_->system().constraints[constraint].antecedent.front();
  std::vector<std::vector<Value>> firsts;
  for (const Decision* decision : decisions) firsts.push_back(rows_.at(decision).front().values);
  algebra::Select members{.distinct = true};
  const algebra::Range first = members.add(stored_->upload_numbered(table, firsts));
  const algebra::Range row = members.add(source_of(table));
  members.where =
      algebra::concat(algebra::same(rule.key->values(row.columns()), rule.key->values(first.columns())),
                      is_in_block(rule, row.columns()));
  members.outputs = algebra::concat({first.columns().back()}, row.columns());
  const types::Batch found = run_->engine().fetch(algebra::relation(std::move(members)));
  std::vector<std::size_t> sizes(decisions.size());
  for (const std::int64_t number : found.columns[0].words()) ++sizes[static_cast<std::size_t>(number)];
  for (std::size_t i = 0; i < decisions.size(); ++i) {
    if (sizes[i] > rows_.at(decisions[i]).size()) staleness_[decisions[i]] = "it has a new rival";
  }
}

// All the decisions under one constraint together, in one pass over each table.
void Decisions::judge(catalog::ConstraintId constraint) {
  std::vector<const Decision*> readable;
  for (const Decision& each : *all_) {
    if (constraint_of(each) != constraint) continue;
    staleness_[&each] = read_rows(each, constraint);
    if (staleness_.at(&each).empty()) readable.push_back(&each);
  }
  for (const catalog::TableId table : run_->system().constraints[constraint].tables())
    find_missing(readable, table);
  std::erase_if(readable, [&](const Decision* each) {
    return !staleness_.at(each).empty() || rows_.at(each).size() < 2;
  });
  if (readable.empty()) return;
  const std::optional<catalog::KeyRule>& rule = stored_->schema().checked(constraint).rule;
  if (rule && !rule->period_is_filled) find_newcomers(readable, constraint);
}

const std::string& Decisions::staleness(const Decision& decision) {
  if (const auto found = staleness_.find(&decision); found != staleness_.end()) return found->second;
  const std::optional<catalog::ConstraintId> constraint = constraint_of(decision);
  if (!constraint) return staleness_[&decision] = "the peer no longer has its constraint";
  judge(*constraint);
  return staleness_.at(&decision);
}

bool Decisions::picks_values(const Decision& decision) {
  const std::optional<catalog::ConstraintId> constraint = constraint_of(decision);
  return constraint && io::rivals_of(decision).size() > 1 &&
         run_->system().constraints[*constraint].decides && stored_->schema().rule(*constraint).merges;
}

const Decision* Decisions::Ruled::against(const std::string& key) const {
  for (const auto& [constraint, rows] : outvoted) {
    if (rows.contains(key)) return rows.at(key);
  }
  return dropped.contains(key) ? dropped.at(key) : nullptr;
}

const Decisions::Ruled& Decisions::ruled(catalog::TableId table) {
  if (const auto found = ruled_.find(table); found != ruled_.end()) return found->second;
  Ruled made;
  for (const Decision* each : on(table)) made.stale += staleness(*each).empty() ? 0U : 1U;
  std::vector<std::vector<Value>> dropped;
  for (const Decision& each : *all_) {
    if (!tables_of(each).contains(table) || !staleness(each).empty()) continue;
    const std::size_t first = each.kept ? 1 : 0;
    for (std::size_t i = 0; i < first + each.dropped.size(); ++i) {
      const Row& row = rows_.at(&each)[i];
      if (row.table != table) continue;
      if (i < first) {
        made.kept.try_emplace(row_key(row.values), &each);
      } else if (picks_values(each)) {
        made.outvoted[constraint_of(each).value_or(0)].try_emplace(row_key(row.values), &each);
      } else if (made.dropped.try_emplace(row_key(row.values), &each).second) {
        dropped.push_back(row.values);
      }
    }
  }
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
