// Flattens a query into atoms, variables and conditions, if it is made of joins alone.

#pragma once

#include <optional>
#include <set>

#include "algebra/algebra.h"

namespace credence::planner {

// A query as joins and conditions. Columns that equalities tie together are one variable.
struct Conjunctive {
  using Variables = std::set<std::size_t>;
  struct Atom {
    algebra::TableId table = 0;
    algebra::Range range;
    std::vector<std::size_t> variables;  // For each column.
    algebra::Exprs filters;              // On its own columns.
  };

  std::vector<Atom> atoms;
  algebra::Exprs conditions;  // All of them, equalities and filters too.
  algebra::Exprs across;      // Those on several atoms that are no equalities of columns.
  algebra::Exprs outputs;
  Variables shown;   // Those that are outputs by themselves.
  Variables fixed;   // Those that equal a constant.
  Variables filled;  // Those that cannot be null.

  [[nodiscard]] std::size_t variable(const algebra::ColumnRef& column) const;
  // Those of the atom that a condition or an output names.
  [[nodiscard]] std::set<std::size_t> columns_read(const Atom& atom) const;
  [[nodiscard]] Variables variables_in(const algebra::Expr& expr) const;
};

// Whether it says that two columns are equal.
bool ties_columns(const algebra::Expr& condition);

// Nothing if it has another form. Subqueries that it cannot join stay in the conditions.
std::optional<Conjunctive> as_conjunctive(const algebra::Relation& body);

}  // namespace credence::planner
