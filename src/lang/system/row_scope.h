// Expressions over one row of a table, and implications over one or two.

#pragma once

#include "lang/sql/embedded.h"

namespace credence::lang {

class RowScope {
 public:
  RowScope(catalog::TableId table, const Scope& scope)
      : scope_(&scope), table_(table), columns_(&scope.columns(table_)) {}

  [[nodiscard]] catalog::TableId table() const { return table_; }
  [[nodiscard]] std::size_t width() const { return columns_->size(); }

  [[nodiscard]] sql::Expression column(const syntax::Name& name) const;
  [[nodiscard]] sql::Expression value(const base::Span& text, std::string_view clause) const;
  [[nodiscard]] sql::Expression condition(const base::Span& text, std::string_view clause) const;
  // These two may also read where the row is, in two more slots.
  [[nodiscard]] sql::Expression placed_value(const base::Span& text, std::string_view clause) const;
  [[nodiscard]] sql::Expression placed_condition(const base::Span& text, std::string_view clause) const;
  [[nodiscard]] bool reads_place(const sql::Expression& expression) const;

  // An atom for each row, with a variable of its own for each column. Row r has the variables from r * width
  // on.
  [[nodiscard]] catalog::Implication over_rows(std::size_t rows) const;
  [[nodiscard]] algebra::Exprs variables_of(std::size_t row) const;
  // That the one row makes the condition true.
  [[nodiscard]] catalog::Implication requiring(catalog::Test test) const;

 private:
  const Scope* scope_;
  catalog::TableId table_;
  const std::vector<Column>* columns_;
};

}  // namespace credence::lang
