// The result of one statement, as the PostgreSQL protocol needs it.

#pragma once

#include <optional>

#include "credence/system.h"

namespace credence::server::pg {

// How `COPY` writes rows.
struct CopyStyle {
  enum class Format : std::uint8_t { Text, Csv, Binary };

  Format format = Format::Text;
  char delimiter = '\t';
  std::string null = "\\N";
  bool has_header = false;
  char quote = '"';
  char escape = '"';
  bool quotes_all = false;
};

// What a statement gives: rows, or only a tag.
struct Result {
  std::string tag = "SELECT";
  std::vector<Column> columns;
  std::vector<Oid> oids;  // Unless the columns' types tell.
  bool has_rows = true;
  std::optional<Rows> rows;
  // A cursor gives a part of the rows, in either direction.
  std::size_t first = 0;
  std::size_t size = 0;
  bool is_backward = false;
  bool is_binary = false;
  std::optional<CopyStyle> copy;

  static Result done(std::string tag) { return {.tag = std::move(tag), .has_rows = false}; }
  static Result of(const Rows& rows, std::vector<Oid> oids = {}) {
    return {.columns = rows.columns(), .oids = std::move(oids), .rows = rows, .size = rows.size()};
  }

  [[nodiscard]] Oid oid(std::size_t column) const {
    return oids.empty() ? postgres_type(columns[column].type.kind).oid : oids[column];
  }
  [[nodiscard]] Value at(std::size_t row, std::size_t column) const {
    return rows ? rows->at(is_backward ? first - row : first + row, column) : Value();
  }
};

}  // namespace credence::server::pg
