#include "commands/export/lists.h"

#include <fmt/ranges.h>

#include <array>

#include "commands/common/facts.h"

namespace credence::commands {
namespace {

// Empty text is written as null.
void add_row(std::initializer_list<std::string_view> texts, types::Batch& batch) {
  for (auto cells = batch.columns.begin(); const std::string_view text : texts)
    text.empty() ? cells++->push_null() : cells++->push_text(text);
  ++batch.size;
}

}  // namespace

void ChangeList::add(const std::string& table, const char* change, const char* certainty,
                     std::span<const Column> columns, std::span<const Value> row) {
  add_row({table, change, certainty, row_json(columns, row)}, batch_);
}

void ChangeList::add(const std::string& table, const char* change, const char* certainty, const Rows& rows) {
  for (std::size_t row = 0; row < rows.size(); ++row)
    add(table, change, certainty, rows.columns(), rows.row(row));
}

Rows ChangeList::take() {
  return types::make_rows(std::move(batch_), std::vector<std::string>{"table", "change", "certainty", "row"});
}

void ReasonList::add(const std::string& table, const Ruling& ruling) {
  add_row({table,
           std::array{"overruled", "mended", "tied", "tolerated"}.at(static_cast<std::size_t>(ruling.kind)),
           row_json(ruling.row.columns, ruling.row.values), ruling.row.source,
           ruling.constraint.name.empty() ? ruling.constraint.text : ruling.constraint.name, ruling.column,
           ruling.preference, row_json(ruling.rival.columns, ruling.rival.values), ruling.rival.source},
          batch_);
}

Rows ReasonList::take() {
  return types::make_rows(std::move(batch_),
                          std::vector<std::string>{"table", "ruling", "row", "source", "constraint", "column",
                                                   "preference", "rival", "rival_source"});
}

}  // namespace credence::commands
