#pragma once

#include <set>

#include "model/algebra.h"

namespace credence::rewriting {

// A query as joins and conditions. Columns that equalities tie together are one variable.
struct Conjunctive {
  using Variables = std::set<std::size_t>;
  struct Atom {
    model::TableId table = 0;
    model::Range range;
    std::vector<std::size_t> variables;  // For each column.
    model::Exprs filters;                // On its own columns.
  };

  std::vector<Atom> atoms;
  model::Exprs conditions;  // All of them, equalities and filters too.
  model::Exprs across;      // Those on several atoms that are no equalities of columns.
  model::Exprs outputs;
  Variables shown;   // Those that are outputs by themselves.
  Variables fixed;   // Those that equal a constant.
  Variables filled;  // Those that cannot be null.

  [[nodiscard]] std::size_t variable(const model::ColumnRef& column) const;
  [[nodiscard]] Variables variables_in(const model::Expr& expr) const;
};

// Whether it says that two columns are equal.
bool ties_columns(const model::Expr& condition);
std::vector<model::ColumnRef> columns_in(const model::Expr& expr);

// Throws if it has another form. Subqueries that it cannot join stay in the conditions.
Conjunctive as_conjunctive(const model::Relation& body);

}  // namespace credence::rewriting
