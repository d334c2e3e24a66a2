// Turns atoms and tests into the algebra. `r(x, y), s(y, 1)` becomes a join of r and s on y, with a filter on
// s.

#pragma once

#include <span>
#include <vector>

#include "algebra/algebra.h"
#include "catalog/constraint.h"

namespace credence::catalog {

// Builds the select that matches atoms and tests. Null is an ordinary constant, except that a relevant
// variable never takes it and that order comparisons are false on it.
class Matching {
 public:
  explicit Matching(std::span<const Variable> variables);

  // Joins one relation for each atom, whose leading columns are those of the atom's table.
  std::vector<algebra::Range> match(const Conjunction& conjunction, std::span<const algebra::Relation> rows);
  void require(const Test& test);
  // Keeps the matches that do not pass all these tests.
  void forbid(std::span<const Test> tests);
  void require(algebra::Expr condition) { select_.where.push_back(std::move(condition)); }
  // Joins `rows`, whose leading columns give values to `variables`.
  algebra::Range bind(std::span<const VariableId> variables, algebra::Relation rows);
  // Keeps the matches that no row of `rows` extends to the atom. Its unbound variables occur once.
  void exclude(const Atom& atom, algebra::Relation rows);
  // Keeps the matches whose `variables` are not a row of `rows`.
  void exclude(std::span<const VariableId> variables, algebra::Relation rows);

  // True where the test holds; elsewhere false or null.
  [[nodiscard]] algebra::Expr holds(const Test& test) const;
  [[nodiscard]] algebra::Expr value(const Term& term) const;
  [[nodiscard]] algebra::Expr agrees(const algebra::Expr& column, const Term& term) const;
  [[nodiscard]] algebra::Exprs values(std::span<const VariableId> variables) const;
  // The atom as a row, with null for its unbound variables.
  [[nodiscard]] algebra::Exprs row(const Atom& atom, std::span<const Type> types) const;
  [[nodiscard]] algebra::Relation select(algebra::Exprs outputs) const;

 private:
  algebra::Range match(const Atom& atom, algebra::Relation rows);
  [[nodiscard]] algebra::Expr guarded(const Test& test, std::span<const algebra::Expr> before) const;
  [[nodiscard]] bool is_bound(const Term& term) const;
  [[nodiscard]] bool may_be_null(const Term& term) const;

  std::span<const Variable> variables_;
  algebra::Exprs bindings_;
  algebra::Exprs passed_;  // What the tests so far have asked.
  algebra::Select select_;
};

}  // namespace credence::catalog
