#pragma once

#include <functional>
#include <map>
#include <vector>

#include "model/algebra.h"
#include "model/batch.h"
#include "repair/circuit.h"
#include "store/engine.h"

namespace credence::ground {

// A table across all solutions.
struct RepairedTable {
  // Every row that may be present, and last the literal "is present". Only a row whose literal is true may
  // be there twice.
  model::Relation possible;
  // The rows whose literal is true, without it.
  model::Relation settled;
  // The literals that are not constant.
  std::vector<repair::Literal> disputed;
  bool is_set = false;  // No row is there twice.
  // If it was grounded in memory: its parts, with the literal as the last column, absent rows included.
  std::vector<model::SharedColumns> resident;

  // For a table that no repair changes.
  static RepairedTable unchanged(const model::Relation& rows);
  // With more rows: those of `numbered`, whose last column counts from `first`, each under its literal.
  [[nodiscard]] RepairedTable with(store::Engine& engine, const model::Relation& numbered,
                                   std::span<const repair::Literal> literals, std::size_t first) const;
  // The rows whose literal `holds`, without it. One may be there twice.
  [[nodiscard]] model::Relation rows_where(store::Engine& engine,
                                           const std::function<bool(repair::Literal)>& holds) const;
  // For each row of `numbered` that may be present: its number, which is its last column, and its literal.
  [[nodiscard]] std::vector<std::pair<repair::Index, repair::Literal>> literals_of(
      store::Engine& engine, const model::Relation& numbered) const;
  // The same table, each row once.
  [[nodiscard]] RepairedTable as_set() const;
};

using RepairedTables = std::map<model::TableId, RepairedTable>;

// The rows whose last column compares so with the literal.
model::Relation where_literal(const model::Relation& rows, model::Op comparison, repair::Literal literal);
model::Relation without_literal(const model::Relation& rows);

}  // namespace credence::ground
