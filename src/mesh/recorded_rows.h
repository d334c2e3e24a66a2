// The rows that a decision has recorded, in the terms of their tables as those are now.

#pragma once

#include "credence/report.h"
#include "mesh/schema.h"

namespace credence::mesh {

// It stands for every row that has its values, whatever that has in the columns that were added since.
struct RecordedRow {
  catalog::TableId table = 0;
  std::set<std::size_t> columns;
  std::vector<Value> values;  // One for each column of the table. They are null outside `columns`.
};

// Equal for rows of one table that are the same.
std::string row_key(std::span<const Value> row);

bool differ_in(const RecordedRow& a, const RecordedRow& b, std::size_t column);

bool is_row_of(const catalog::System& system, const Fact& row, catalog::TableId table);

// Nothing if the table has lost one of the columns, or that no longer holds the value. A column that a
// `match` adds is left out, since its value changes when other rows come.
std::optional<RecordedRow> as_recorded(Schema& schema, const Fact& row, catalog::TableId table);

// Columns that all the rows have, by which a large table is searched for them without reading the others.
catalog::BlockKey key_for(Schema& schema, std::span<const RecordedRow> rows);

// For each of the recorded rows, which are of one table, the distinct rows that it stands for.
std::vector<std::vector<std::vector<Value>>> find_recorded(Schema& schema,
                                                           std::span<const RecordedRow> recorded,
                                                           const algebra::Relation& rows);

// Those of the peer's file, unless the run supposes others.
const std::vector<Decision>& decisions_of(Run& run, catalog::PeerId peer);

}  // namespace credence::mesh
