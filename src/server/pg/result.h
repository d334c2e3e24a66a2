// The result of one statement, as the PostgreSQL protocol needs it.

#pragma once

#include <optional>

#include "credence/rows.h"

namespace credence::server::pg {

// What a statement gives: the answers of a query, a few rows of text, or only a tag.
struct Result {
  std::string tag = "SELECT";
  std::vector<Column> columns;
  bool has_rows = true;
  std::optional<Rows> answers;
  std::vector<std::vector<Value>> listed;

  static Result done(std::string tag) { return {.tag = std::move(tag), .has_rows = false}; }
  static Result texts(const std::vector<std::string>& names, std::vector<std::vector<Value>> rows) {
    Result result{.listed = std::move(rows)};
    for (const std::string& name : names) result.columns.push_back({name, {}});
    return result;
  }

  [[nodiscard]] std::size_t size() const { return answers ? answers->size() : listed.size(); }
  [[nodiscard]] Value at(std::size_t row, std::size_t column) const {
    return answers ? answers->at(row, column) : listed[row][column];
  }
};

}  // namespace credence::server::pg
