// Two files can hold the same ids, and yet one be read as integers and the other, for a 7.0 or for having no
// rows, as something else. So inferred columns that a peer's constraints join take one type.

#include <fmt/core.h>

#include <algorithm>

#include "mesh/schema.h"

namespace credence::mesh {
namespace {

bool is_inferred(const catalog::Table& table) { return table.source && table.columns.empty(); }

// The columns that joins lead to from the first, which is among them.
std::vector<lang::ColumnId> joined_with(lang::ColumnId first,
                                        const std::vector<std::set<lang::ColumnId>>& joins) {
  std::vector<lang::ColumnId> reached{first};
  for (std::size_t i = 0; i < reached.size(); ++i) {
    for (const std::set<lang::ColumnId>& join : joins) {
      if (!join.contains(reached[i])) continue;
      for (const lang::ColumnId& other : join) {
        if (std::ranges::count(reached, other) == 0) reached.push_back(other);
      }
    }
  }
  return reached;
}

}  // namespace

std::vector<io::InferredColumn> Schema::columns_as_read(catalog::TableId table) {
  if (is_inferred(system().tables[table])) return run_->sources().inferred(table);
  std::vector<io::InferredColumn> columns;
  for (const Column& column : system().tables[table].columns) columns.push_back({column, std::nullopt});
  return columns;
}

// Those of the constraints that lead to the table through tables with inferred columns.
std::vector<std::set<lang::ColumnId>> Schema::joins_around(catalog::TableId table) {
  const catalog::PeerId peer = system().tables[table].peer;
  std::map<catalog::TableId, std::vector<Column>> as_read;
  const lang::ColumnsOf columns_of = [&](catalog::TableId id) -> const std::vector<Column>& {
    if (const auto found = as_read.find(id); found != as_read.end()) return found->second;
    const std::vector<io::InferredColumn> columns = columns_as_read(id);
    return as_read.try_emplace(id, columns.begin(), columns.end()).first->second;
  };
  const auto is_at_hand = [&](catalog::TableId id) {
    return is_inferred(system().tables[id]) || !system().tables[id].columns.empty();
  };
  std::vector<std::set<lang::ColumnId>> joins;
  std::set<catalog::ConstraintId> seen;
  std::vector<catalog::TableId> reached{table};
  for (std::size_t i = 0; i < reached.size(); ++i) {
    for (const catalog::ConstraintId id : system().peers[peer].constraints) {
      const std::vector<catalog::TableId> named = system().constraints[id].tables();
      if (std::ranges::count(named, reached[i]) == 0 || !std::ranges::all_of(named, is_at_hand) ||
          !seen.insert(id).second)
        continue;
      try {
        std::ranges::move(run_->shared().file->joins_in(id, columns_of), std::back_inserter(joins));
      } catch (const Error& error) {
        // A question that needs the constraint meets the fault again.
        if (error.kind() != ErrorKind::Invalid || error.code() == ErrorCode::SourceChanged) throw;
        continue;
      }
      std::ranges::copy_if(named, std::back_inserter(reached), [&](catalog::TableId each) {
        return system().tables[each].peer == peer && is_inferred(system().tables[each]);
      });
    }
  }
  return joins;
}

const std::vector<Column>& Schema::inferred_columns(catalog::TableId table) {
  if (const auto found = inferred_columns_.find(table); found != inferred_columns_.end())
    return found->second;
  const std::vector<io::InferredColumn>& own = run_->sources().inferred(table);
  std::vector<Column> columns(own.begin(), own.end());
  const std::vector<std::set<lang::ColumnId>> joins = joins_around(table);
  for (std::size_t i = 0; i < own.size(); ++i) {
    const std::optional<io::TypeGuess>& guess = own[i].guess;
    if (!guess) continue;
    io::TypeGuess together = *guess;
    std::optional<Type> fixed;
    for (const auto& [other, column] : joined_with({table, i}, joins)) {
      const io::InferredColumn joined = other == table ? own[column] : columns_as_read(other)[column];
      if (joined.guess && system().tables[other].peer == system().tables[table].peer) {
        together.merge(*joined.guess);
      } else {
        fixed = joined.type;
      }
    }
    if (!fixed || guess->fits(*fixed)) columns[i].type = fixed.value_or(together.type());
    if (columns[i].type == own[i].type || guess->is_empty()) continue;
    run_->warn(
        WarningCode::Source,
        fmt::format(
            "column {}.{} is read as {} and not as {}, to match a column that a constraint joins it with",
            system().tables[table].name, own[i].name, to_string(columns[i].type), to_string(own[i].type)));
  }
  return inferred_columns_[table] = std::move(columns);
}

}  // namespace credence::mesh
