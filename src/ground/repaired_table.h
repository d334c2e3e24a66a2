// A table in all solutions at once. Each row carries a literal that says in which solutions it is: under a
// key, (1, a) and (1, b) each get a variable, and (2, c) gets "true".

#pragma once

#include <functional>
#include <map>
#include <vector>

#include "algebra/algebra.h"
#include "catalog/constraint.h"
#include "engine/engine.h"
#include "repair/problem/circuit.h"
#include "types/batch.h"

namespace credence::ground {

// A table across all solutions.
struct RepairedTable {
  // Every row that may be present, and last the literal "is present". Only a row whose literal is true may
  // be there twice.
  algebra::Relation possible;
  // The rows whose literal is true, without it.
  algebra::Relation settled;
  // The literals that are not constant.
  std::vector<repair::Literal> disputed;
  bool is_set = false;  // No row is there twice.
  // If it was grounded in memory: its parts, with the literal as the last column, absent rows included.
  std::vector<types::SharedColumns> resident;

  repair::Literal resident_offset = 0;  // What to add to those of their literals that are not constant.

  // Under `keep duplicates`: the rows that a solution has as often as they are here, if it has them at all.
  algebra::Relation copies;

  // The starting rows that are not known to be in any solution, each with the constraint that is in its way.
  struct AtRisk {
    repair::Literal literal = repair::kFalse;
    catalog::ConstraintId constraint = 0;
  };
  std::vector<AtRisk> at_risk;

  // Rows that stay in their source, and that every solution has as often as they are here. They are part of
  // `possible` and `settled`, and the other members are not about them. Null if there are none.
  algebra::Relation in_place;
  algebra::Relation possible_held;  // Those two without them.
  algebra::Relation settled_held;

  // The same table with such rows, which may be null, and the table without them.
  [[nodiscard]] RepairedTable beside(const algebra::Relation& rows) const;
  [[nodiscard]] RepairedTable held() const;

  // For a table that no repair changes.
  static RepairedTable unchanged(const algebra::Relation& rows);
  // With more rows: those of `numbered`, whose last column counts from `first`, each under its literal.
  [[nodiscard]] RepairedTable with(engine::Engine& engine, const algebra::Relation& numbered,
                                   std::span<const repair::Literal> literals, std::size_t first) const;
  // The rows whose literal `holds`, without it. One may be there twice.
  [[nodiscard]] algebra::Relation rows_where(engine::Engine& engine,
                                             const std::function<bool(repair::Literal)>& holds) const;
  // For each row of `numbered` that may be present: its number, which is its last column, and its literal.
  [[nodiscard]] std::vector<std::pair<repair::Index, repair::Literal>> literals_of(
      engine::Engine& engine, const algebra::Relation& numbered) const;
  // A part of it that has all the rows with that value, which is of the column's type.
  [[nodiscard]] RepairedTable narrowed(engine::Engine& engine, std::size_t column, const Value& value) const;
  // The same table for a space in which its components start at that offset.
  [[nodiscard]] RepairedTable shifted(repair::Literal offset) const;
  // The same table with each row as often as it counts: once, or once for each copy.
  [[nodiscard]] RepairedTable as_counted() const;
};

using RepairedTables = std::map<catalog::TableId, RepairedTable>;

// The rows whose last column compares so with the literal.
algebra::Relation where_literal(const algebra::Relation& rows, algebra::Op comparison,
                                repair::Literal literal);
algebra::Relation without_literal(const algebra::Relation& rows);

}  // namespace credence::ground
