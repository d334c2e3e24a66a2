// Where each row of a table is: in which file and on which line, or in which table of a database.

#pragma once

#include <functional>

#include "catalog/system.h"
#include "engine/engine.h"

namespace credence::io {

// A file, or a table that is in none.
struct Origin {
  catalog::TableId table = 0;
  std::string prefix;               // How a message names a place in it, before the line.
  std::optional<std::string> file;  // As `_file` has it.
  bool has_lines = true;
  // Set for rows that are written in the system file, whose positions are offsets in this text.
  std::shared_ptr<const base::Document> document;
  std::optional<catalog::PeerId> neighbor;  // The peer from which a derived table has taken the rows.
};

struct Places {
  using Label = std::function<std::optional<std::string>(const Origin&)>;

  // Each row is followed by its position, which has the number of its origin in place of a file's. That is
  // null for a row that a query has made of several.
  algebra::Relation rows;
  std::vector<Origin> origins;

  // The rows, each followed by the label of its origin, its line if it has a label, and its position.
  [[nodiscard]] algebra::Relation labelled(engine::Engine& engine, const Label& label) const;
  // The same with `_file` as the label, and without the position.
  [[nodiscard]] algebra::Relation with_file_and_line(engine::Engine& engine) const;
  // The first position of each of those rows, if it has one.
  [[nodiscard]] std::vector<std::optional<engine::Position>> find(
      engine::Engine& engine, std::span<const Column> columns,
      std::span<const std::vector<Value>> wanted) const;
  // As a message names it.
  [[nodiscard]] std::string text_of(engine::Position position) const;
};

}  // namespace credence::io
