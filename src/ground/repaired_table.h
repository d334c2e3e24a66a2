#pragma once

#include <map>
#include <vector>

#include "model/algebra.h"
#include "model/batch.h"
#include "repair/circuit.h"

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
  // The same, each row once.
  [[nodiscard]] RepairedTable as_set() const;
};

using RepairedTables = std::map<model::TableId, RepairedTable>;

// The rows whose last column compares so with the literal.
model::Relation where_literal(const model::Relation& rows, model::Op comparison, repair::Literal literal);
model::Relation without_literal(const model::Relation& rows);

}  // namespace credence::ground
