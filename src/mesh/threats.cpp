#include "mesh/threats.h"

#include <fmt/format.h>

#include <algorithm>

#include "algebra/transform.h"
#include "ground/shapes/analysis.h"
#include "ground/workspace.h"
#include "io/cache/remembering_reader.h"
#include "io/scan/picked_rows.h"
#include "mesh/decisions.h"

namespace credence::mesh {

namespace {

using PositionsByTable = std::map<catalog::TableId, engine::Positions>;

catalog::BlockKey whole_row(std::size_t width) {
  catalog::BlockKey key{.nulls_distinct = false};
  while (key.parts.size() < width) key.parts.push_back(algebra::slot(key.parts.size()));
  return key;
}

engine::Positions positions_in(engine::Engine& engine, const algebra::Relation& rows) {
  const types::Batch found = engine.fetch_integers(rows);
  engine::Positions positions(found.columns[0].words().begin(), found.columns[0].words().end());
  std::ranges::sort(positions);
  positions.erase(std::ranges::unique(positions).begin(), positions.end());
  return positions;
}

// The positions of the rows whose key is among the `keys`.
algebra::Relation in_blocks(const io::Scan& scan, const catalog::BlockKey& key,
                            const algebra::Relation& keys) {
  algebra::Select members;
  const algebra::Exprs row = members.add(scan.numbered()).columns();
  const algebra::Range found(keys);
  members.where = key.applies(row);
  members.attach(algebra::Join::Semi, found, algebra::same(key.values(row), found.columns()));
  members.outputs = {row.back()};
  return algebra::relation(std::move(members));
}

// The part of the search that the engine does by joins. Unlike the search for contested keys, it starts anew
// when any file has changed.
class ThreatSearch {
 public:
  ThreatSearch(Schema& schema, const planner::Holding& holding, const io::ScanContext& context,
               const std::map<catalog::TableId, SearchedTable>& tables)
      : schema_(&schema), holding_(&holding), context_(&context), tables_(&tables) {}

  [[nodiscard]] bool has_work() const {
    return !holding_->references.empty() ||
           std::ranges::any_of(holding_->checks,
                               [&](const catalog::Implication* each) { return may_fail(*each); }) ||
           std::ranges::any_of(holding_->blocks, [](const auto& each) { return each.right.has_value(); }) ||
           std::ranges::any_of(*tables_, [](const auto& each) { return !each.second.named.empty(); });
  }

  std::optional<PositionsByTable> run() {
    PositionsByTable flagged;
    const auto flag = [&](catalog::TableId table, const algebra::Relation& positions) {
      flagged[table] = united(flagged[table], positions_in(schema_->run().engine(), positions));
    };
    for (const planner::Holding::Blocks& blocks : holding_->blocks) {
      if (blocks.right)
        flag(blocks.table, in_blocks(scan_of(blocks.table), *blocks.key, disagreeing(blocks)));
    }
    for (const catalog::Implication* check : holding_->checks) {
      if (may_fail(*check)) flag(child_of(*check), unmet(*check, {}));
    }
    for (const auto& [id, table] : *tables_) {
      if (!table.named.empty())
        flagged[id] = united(flagged[id], positions_beside(*schema_, *table.scan, table.named));
    }
    if (holding_->references.empty()) return flagged;
    for (const auto& [id, table] : *tables_) flagged[id] = united(flagged[id], table.held);
    if (!close(flagged, false) || !close(flagged, true)) return std::nullopt;
    return flagged;
  }

 private:
  static catalog::TableId child_of(const catalog::Implication& implication) {
    return implication.antecedent.atoms.front().table;
  }
  [[nodiscard]] const io::Scan& scan_of(catalog::TableId table) const { return *tables_->at(table).scan; }

  [[nodiscard]] bool may_fail(const catalog::Implication& check) const {
    const std::optional<std::size_t> column = ground::column_that_must_be_filled(check);
    return !column || !scan_of(child_of(check)).is_filled(*column);
  }

  // The values of the key under which rows differ on the right side, where null counts as a value.
  [[nodiscard]] algebra::Relation disagreeing(const planner::Holding::Blocks& blocks) const {
    algebra::Select sides{.distinct = true};
    const algebra::Range row = sides.add(scan_of(blocks.table).rows());
    sides.where = blocks.key->applies(row.columns());
    sides.outputs = algebra::concat(blocks.key->values(row.columns()),
                                    row.columns_at(blocks.right.value_or(ground::Columns())));
    const algebra::Expr count = algebra::call(algebra::Op::CountRows);
    algebra::Select keys{.having = {algebra::call(algebra::Op::Greater, {count, algebra::integer(1)})}};
    keys.outputs = keys.group_by.emplace(
        keys.add(algebra::relation(std::move(sides))).columns(blocks.key->parts.size()));
    keys.outputs.push_back(count);  // For a key of no columns.
    return schema_->run().engine().store(algebra::relation(std::move(keys)));
  }

  // The positions of the rows that violate it, if the threatened rows can meet no reference.
  [[nodiscard]] algebra::Relation unmet(const catalog::Implication& implication,
                                        const PositionsByTable& threatened) const {
    const auto safe_rows = [&](catalog::TableId table) {
      return context_->scanner->among(scan_of(table).numbered(), threatened.at(table), false);
    };
    std::vector<algebra::Range> ranges;
    const catalog::Matching matching =
        ground::unmet_matches(implication, {scan_of(child_of(implication)).numbered()}, safe_rows, ranges);
    return matching.select({ranges.front().columns().back()});
  }

  // The positions of the rows that meet the reference for one of those children.
  [[nodiscard]] algebra::Relation parents_of(const catalog::Implication& reference,
                                             const catalog::Atom& target,
                                             const engine::Positions& children) const {
    const catalog::Matching asking = ground::unexcused_matches(
        reference, {io::rows_at(scan_of(child_of(reference)), children, *context_->scanner)});
    const std::vector<catalog::VariableId> frontier = reference.frontier();
    catalog::Matching met(reference.variables);
    met.bind(frontier, schema_->run().engine().store(algebra::distinct(asking.select(
                           algebra::concat(asking.values(frontier), algebra::Exprs{algebra::integer(0)})))));
    const std::vector<algebra::Range> ranges =
        met.match({{target}, {}}, std::array{scan_of(target.table).numbered()});
    return met.select({ranges.front().columns().back()});
  }

  // Adds the children that the rows threaten, or with `upward` the parents of the rows, until there are no
  // more.
  bool close(PositionsByTable& rows, bool upward) const {
    constexpr int kMostRounds = 12;
    std::map<const catalog::Implication*, std::size_t> seen;
    for (int round = 0; round < kMostRounds; ++round) {
      bool has_looked = false;
      for (const catalog::Implication* reference : holding_->references) {
        const catalog::Atom& target = *ground::as_reference(*reference).value_or(ground::Reference()).target;
        const engine::Positions& from = rows.at(upward ? child_of(*reference) : target.table);
        const auto [entry, is_first] = seen.try_emplace(reference, from.size());
        if ((std::exchange(entry->second, from.size()) == from.size() && !is_first) ||
            (upward && from.empty()))
          continue;
        has_looked = true;
        engine::Positions& to = rows.at(upward ? target.table : child_of(*reference));
        to = united(to, positions_in(schema_->run().engine(), upward ? parents_of(*reference, target, from)
                                                                     : unmet(*reference, rows)));
      }
      if (!has_looked) return true;
    }
    return false;
  }

  Schema* schema_;
  const planner::Holding* holding_;
  const io::ScanContext* context_;
  const std::map<catalog::TableId, SearchedTable>* tables_;
};

std::string name_of_key(const catalog::System& system, const planner::Holding::Blocks& blocks) {
  const std::optional<std::vector<std::size_t>> columns = blocks.key->plain_columns();
  return columns ? fmt::format("columns {}, nulls {}", fmt::join(*columns, " "), blocks.key->nulls_distinct)
                 : std::string(system.constraints[blocks.origin].span.text());
}

// For what the joins find: the constraints as they are written, and everything that they are tried on.
io::Shelf::Label label_of_search(const catalog::System& system, const planner::Holding& holding,
                                 const std::map<catalog::TableId, SearchedTable>& tables) {
  io::EntryWriter kind;
  io::EntryWriter version;
  for (const catalog::ConstraintId id : holding.constraints) kind.text(system.constraints[id].span.text());
  for (const auto& [id, table] : tables) {
    kind.text(system.qualified_name(id));
    kind.text(io::signature_of(table.scan->columns()));
    kind.number(table.holds_copies ? 1 : 0);
    version.text(table.scan->shelf().folder());
    io::write_files(*table.scan, version);
    version.number(table.named.size());
    for (const RecordedRow& row : table.named)
      version.text(fmt::format("{} {}", fmt::join(row.columns, " "), row_key(row.values)));
  }
  return {.kind = kind.bytes(), .version = version.bytes()};
}

std::optional<PositionsByTable> recall_or_search(ThreatSearch& search, const io::Shelf::Label& label,
                                                 const io::ScanContext& context,
                                                 const std::map<catalog::TableId, SearchedTable>& tables) {
  const auto lasts = [](const auto& each) { return each.second.scan->shelf().lasts(); };
  const auto passing = std::ranges::find_if_not(tables, lasts);
  const io::Shelf& shelf = (passing == tables.end() ? tables.begin() : passing)->second.scan->shelf();
  if (std::optional<io::EntryReader> known = shelf.get(label)) {
    PositionsByTable flagged;
    for (const auto& [id, table] : tables) flagged[id] = known->words();
    return flagged;
  }
  std::optional<PositionsByTable> flagged = search.run();
  if (!flagged) return flagged;
  io::EntryWriter entry;
  for (const auto& [id, table] : tables) entry.words((*flagged)[id]);
  const io::Shelf::Lock lock(shelf, *context.budget);
  shelf.put(label, entry, context.warn);
  return flagged;
}

}  // namespace

engine::Positions positions_beside(Schema& schema, const io::Scan& scan, std::span<const RecordedRow> rows) {
  engine::Engine& engine = schema.run().engine();
  const catalog::BlockKey key = key_for(schema, rows);
  std::vector<std::vector<Value>> values;
  for (const RecordedRow& row : rows) values.push_back(row.values);
  algebra::Select keys;
  const algebra::Exprs row =
      keys.add(engine.upload(types::numbered_batch(types::types_of(scan.columns()), values))).columns();
  keys.outputs = algebra::concat(key.values(row), algebra::Exprs{row.back()});
  return positions_in(engine, in_blocks(scan, key, algebra::relation(std::move(keys))));
}

engine::Positions united(const engine::Positions& some, const engine::Positions& others) {
  engine::Positions all;
  all.reserve(some.size() + others.size());
  std::ranges::set_union(some, others, std::back_inserter(all));
  return all;
}

bool find_held_rows(Schema& schema, const planner::Holding& holding, const io::ScanContext& context,
                    std::map<catalog::TableId, SearchedTable>& tables) {
  for (auto& [id, table] : tables) {
    if (table.holds_copies) {
      const catalog::BlockKey key = whole_row(table.scan->columns().size());
      table.held = io::contested_rows(*table.scan, {&key, "all columns"}, context).positions;
    }
    for (const planner::Holding::Blocks& blocks : holding.blocks) {
      if (blocks.table != id || blocks.right) continue;
      table.contested =
          io::contested_rows(*table.scan, {blocks.key.get(), name_of_key(schema.system(), blocks)}, context);
      table.held = united(table.held, table.contested.positions);
    }
  }
  ThreatSearch search(schema, holding, context, tables);
  if (!search.has_work()) return true;
  std::optional<PositionsByTable> flagged =
      recall_or_search(search, label_of_search(schema.system(), holding, tables), context, tables);
  if (!flagged) return false;
  for (auto& [id, table] : tables) {
    table.flagged = std::move((*flagged)[id]);
    table.held = united(table.held, table.flagged);
  }
  return true;
}

}  // namespace credence::mesh
