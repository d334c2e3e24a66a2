// A traced relation some of whose columns have no one value. The sum of a group with disputed rows is carried
// as the group's number, until something needs more: a comparison makes it an inequality, and a join lists
// its cases.
#pragma once

#include "lineage/formulas.h"

namespace credence::lineage {

// An aggregate of a group. Where the group's number is 0, it has the settled value in every solution.
struct Varying {
  enum class Kind : std::uint8_t { Additive, Extreme, Other };

  static Varying in(const algebra::Expr& node);
  [[nodiscard]] algebra::Expr expr() const;

  algebra::Expr settled;
  algebra::Expr group;
  std::size_t aggregate = 0;
  Kind kind = Kind::Other;
  Type type;
};

bool varies(const algebra::Expr& expr);
// Nothing varies in it but counts and sums.
bool is_additive(const algebra::Expr& expr);
// Each once.
algebra::Exprs varying_in(std::span<const algebra::Expr> exprs);
// That none of its groups has a disputed row, and its value if so.
algebra::Expr is_constant(const algebra::Expr& expr);
algebra::Expr as_settled(const algebra::Expr& expr);
algebra::Expr replaced(const algebra::Expr& expr, std::span<const algebra::Expr> parts,
                       std::span<const algebra::Expr> by);
algebra::Exprs filled(algebra::Exprs exprs, std::span<const algebra::Expr> slots);
// With a slot for each largest part that does not vary, which is added to `leaves`. Constants stay.
algebra::Expr over_leaves(const algebra::Expr& expr, algebra::Exprs& leaves);

struct Symbolic {
  Traced stored;
  algebra::Exprs columns;  // Over slots, which stand for the stored columns.

  static Symbolic of(const Traced& traced);
  // The values on the select's rows, under those literals. A column that does not vary is stored at its own
  // position.
  static Symbolic of(algebra::Select select, const algebra::Exprs& values, const algebra::Exprs& literals);

  [[nodiscard]] algebra::Exprs columns_in(const algebra::Range& range) const;
  // With these columns, over the same slots.
  [[nodiscard]] Symbolic projected(const algebra::Exprs& values) const;
  [[nodiscard]] Symbolic where(const algebra::Expr& condition) const;
  [[nodiscard]] bool is_concrete() const;
  // Each column that varies is an aggregate as it is, so the types of all stored columns follow from those of
  // the columns.
  [[nodiscard]] bool has_only_aggregates() const;
};

}  // namespace credence::lineage
