#pragma once

#include <span>
#include <vector>

#include "model/algebra.h"
#include "model/constraint.h"

namespace credence::model {

// Builds the select that matches atoms and tests. Null is an ordinary constant, except that a relevant
// variable never takes it and that order comparisons are false on it.
class Matching {
 public:
  explicit Matching(std::span<const Variable> variables);

  // Joins one relation for each atom, whose leading columns are those of the atom's table.
  std::vector<Range> match(const Conjunction& conjunction, std::span<const Relation> rows);
  void require(const Test& test);
  void require(Expr condition) { select_.where.push_back(std::move(condition)); }
  // Joins `rows`, whose leading columns give values to `variables`.
  Range bind(std::span<const VariableId> variables, Relation rows);
  // Keeps the matches that no row of `rows` extends to the atom. Its unbound variables occur once.
  void exclude(const Atom& atom, Relation rows);
  // Keeps the matches whose `variables` are not a row of `rows`.
  void exclude(std::span<const VariableId> variables, Relation rows);

  // True where the test holds; elsewhere false or null.
  [[nodiscard]] Expr holds(const Test& test) const;
  [[nodiscard]] Expr value(const Term& term) const;
  [[nodiscard]] Expr agrees(const Expr& column, const Term& term) const;
  [[nodiscard]] Exprs values(std::span<const VariableId> variables) const;
  // The atom as a row, with null for its unbound variables.
  [[nodiscard]] Exprs row(const Atom& atom, std::span<const Type> types) const;
  [[nodiscard]] Relation select(Exprs outputs) const;

 private:
  Range match(const Atom& atom, Relation rows);
  [[nodiscard]] bool is_bound(const Term& term) const;
  [[nodiscard]] bool may_be_null(const Term& term) const;

  std::span<const Variable> variables_;
  Exprs bindings_;
  Select select_;
};

}  // namespace credence::model
