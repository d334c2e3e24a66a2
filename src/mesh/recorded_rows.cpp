#include "mesh/recorded_rows.h"

#include <algorithm>

#include "algebra/transform.h"
#include "base/names.h"
#include "io/sources/cell_text.h"

namespace credence::mesh {

std::string row_key(std::span<const Value> row) {
  std::string key;
  for (const Value& value : row) {
    const auto* real = std::get_if<double>(&value);
    key.append(to_constant(real != nullptr ? Value(*real + 0.0) : value)).append(1, ',');
  }
  return key;
}

bool differ_in(const RecordedRow& a, const RecordedRow& b, std::size_t column) {
  return row_key({&a.values[column], 1}) != row_key({&b.values[column], 1});
}

bool is_row_of(const catalog::System& system, const Fact& row, catalog::TableId table) {
  const catalog::Table& declared = system.tables[table];
  return base::same_name(row.table, declared.name) &&
         base::same_name(row.peer, system.peers[declared.peer].name);
}

std::optional<RecordedRow> as_recorded(Schema& schema, const Fact& row, catalog::TableId table) {
  const std::vector<Column>& columns = schema.columns(table);
  const std::vector<std::string> names = base::names_of(columns);
  const std::size_t stored = schema.columns(schema.system().unmatched(table)).size();
  RecordedRow recorded{table, {}, std::vector<Value>(columns.size())};
  for (std::size_t i = 0; i < row.columns.size(); ++i) {
    const bool has_stayed = i < names.size() && names[i] == row.columns[i].name;
    const std::optional<std::size_t> column = has_stayed ? i : base::find_name(names, row.columns[i].name);
    if (!column) return std::nullopt;
    if (*column >= stored) continue;
    recorded.columns.insert(*column);
    if (std::holds_alternative<Null>(row.values[i])) continue;
    types::Cells cell(columns[*column].type);
    if (!io::push_without_loss(to_string(row.values[i]), cell)) return std::nullopt;
    recorded.values[*column] = cell.value(0);
  }
  return recorded.columns.empty() ? std::nullopt : std::optional(std::move(recorded));
}

catalog::BlockKey key_for(Schema& schema, std::span<const RecordedRow> rows) {
  std::set<std::size_t> columns = rows.front().columns;
  for (const RecordedRow& row : rows)
    std::erase_if(columns, [&](std::size_t column) { return !row.columns.contains(column); });
  for (const catalog::ConstraintId id : schema.system().tables[rows.front().table].keys) {
    const std::set<std::size_t> reads = schema.rule(id).key->reads();
    if (schema.rule(id).right || reads.empty() || !std::ranges::includes(columns, reads)) continue;
    columns = reads;
    break;
  }
  catalog::BlockKey key{.nulls_distinct = false};
  for (const std::size_t column : columns) key.parts.push_back(algebra::slot(column));
  return key;
}

std::vector<std::vector<std::vector<Value>>> find_recorded(Schema& schema,
                                                           std::span<const RecordedRow> recorded,
                                                           const algebra::Relation& rows) {
  std::map<std::set<std::size_t>, std::vector<std::size_t>> by_columns;
  for (std::size_t i = 0; i < recorded.size(); ++i) by_columns[recorded[i].columns].push_back(i);
  std::vector<std::vector<std::vector<Value>>> found(recorded.size());
  engine::Engine& engine = schema.run().engine();
  for (const auto& [columns, numbers] : by_columns) {
    std::vector<std::vector<Value>> values;
    for (const std::size_t number : numbers) values.push_back(recorded[number].values);
    const std::vector<Type> types = types::types_of(schema.columns(recorded.front().table));
    algebra::Select present{.distinct = true};
    const algebra::Range wanted = present.add(engine.upload(types::numbered_batch(types, values)));
    const algebra::Range row = present.add(engine.near(rows, wanted.relation, columns));
    present.where = algebra::same(row.columns_at(columns), wanted.columns_at(columns));
    present.outputs = algebra::concat(row.columns(types.size()), wanted.slice(types.size(), 1));
    const types::Batch matches = engine.fetch(algebra::relation(std::move(present)));
    for (std::size_t i = 0; i < matches.size; ++i) {
      std::vector<Value>& match =
          found[numbers[static_cast<std::size_t>(matches.columns.back().words()[i])]].emplace_back();
      for (const types::Cells& cells : std::span(matches.columns).first(types.size()))
        match.push_back(cells.value(i));
    }
  }
  return found;
}

const std::vector<Decision>& decisions_of(Run& run, catalog::PeerId peer) {
  return run.own().supposed_decisions.contains(peer) ? run.own().supposed_decisions.at(peer)
                                                     : run.sources().decisions(peer);
}

}  // namespace credence::mesh
