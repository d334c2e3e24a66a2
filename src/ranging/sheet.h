// A relation in memory, whose cells are constants or terms. In the engine, such a column is a value and the
// number of a term, which is 0 for a constant. Joins carry the two along, and what they compute from them is
// worked out on the way back.

#pragma once

#include "lineage/symbolic.h"
#include "ranging/ranger.h"

namespace credence::ranging {

struct SheetColumn {
  explicit SheetColumn(types::Cells constants) : values(std::move(constants)) {}
  explicit SheetColumn(const Type& type) : values(type) {}

  [[nodiscard]] const Term* term(std::size_t row) const { return row < terms.size() ? terms[row] : nullptr; }
  [[nodiscard]] Operand at(std::size_t row) const {
    return term(row) != nullptr ? Operand(term(row)) : values.value(row);
  }
  [[nodiscard]] bool varies() const { return !terms.empty(); }
  void push(const Operand& value);
  [[nodiscard]] SheetColumn gather(std::span<const Index> rows) const;

  types::Cells values;
  std::vector<const Term*> terms;  // It ends at the last that is not null.
};

struct Sheet {
  // The rows that are in doubt come last, in an order that is the same on every run.
  static Sheet load(Ranger& ranger, const lineage::Symbolic& rows);
  // Without the rows whose literal is false. The `varying` columns get their two parts even if they are
  // constant.
  lineage::Symbolic store(Ranger& ranger, const std::set<std::size_t>& varying = {}) &&;

  [[nodiscard]] std::size_t size() const { return lineages.size(); }
  [[nodiscard]] Sheet gather(std::span<const Index> rows) const;
  [[nodiscard]] std::vector<Index> all_rows() const;
  // Of constants, by those columns.
  [[nodiscard]] std::weak_ordering compare_rows(Index a, Index b, std::span<const std::size_t> keys) const;
  // The rows by their constants in those columns. Each class keeps the order of its rows.
  [[nodiscard]] repair::Lists<Index> classes(std::span<const Index> rows,
                                             std::span<const std::size_t> keys) const;

  // Gives a row to each value that its term in that column may have, where `listed` finds them. Returns
  // whether it does for all.
  bool split(Ranger& ranger, std::size_t column, std::size_t most);
  // Throws unless it does.
  void resolve(Ranger& ranger, std::size_t column, const std::string& purpose);

  std::vector<SheetColumn> columns;
  std::vector<Literal> lineages;
};

}  // namespace credence::ranging
