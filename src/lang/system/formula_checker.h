// Checks a constraint or rule against the columns of its tables.

#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "lang/scope.h"
#include "lang/sql/embedded.h"

namespace credence::lang {

// Gives the variables of one constraint or rule their numbers, types and relevance.
class FormulaChecker {
 public:
  enum class Place : std::uint8_t {
    Body,        // An antecedent, or the positive part of a rule: atoms bind variables.
    Consequent,  // Only `_` and `exists` bring in variables.
    Negated,     // Only `_` does, and occurrences do not count towards relevance.
  };

  explicit FormulaChecker(const Scope& scope, bool is_query = false) : scope_(&scope), is_query_(is_query) {}

  catalog::Conjunction conjunction(const syntax::Conjunction& written, Place place);
  catalog::Atom atom(const syntax::Atom& written, Place place);
  // A variable that an atom has bound, in a place that does not count towards relevance and may omit its `?`.
  [[nodiscard]] catalog::VariableId bound_variable(const syntax::Term& term, Place place) const;

  [[nodiscard]] std::vector<catalog::Variable> variables() const;
  [[nodiscard]] bool is_marked(catalog::VariableId variable) const { return uses_[variable].marked; }

 private:
  struct Use {
    std::string name;
    Type type;
    std::string origin;  // The column that gave it its type.
    bool marked = false;
    std::size_t occurrences = 0;
  };

  std::vector<const syntax::Term*> terms_by_column(const syntax::Atom& written, catalog::TableId table) const;
  catalog::Term column_term(const syntax::Term& term, const Column& column, const std::string& origin,
                            Place place);
  catalog::Test test(const syntax::Test& written, Place place);
  [[nodiscard]] catalog::Test condition(const base::Span& text, Place place) const;
  catalog::VariableId occurrence(const syntax::Term& term, Place place);
  catalog::VariableId add_variable(Use use);

  const Scope* scope_;
  bool is_query_;
  std::vector<Use> uses_;
  std::map<std::pair<std::string, std::size_t>, catalog::VariableId> named_;  // By folded name and binder.
};

catalog::Implication check_implication(const syntax::Implication& written, const Scope& scope);

// The test for an SQL condition over variables. In a consequent it holds unless it is false.
catalog::Test sql_test(sql::Expression condition, bool in_consequent);

}  // namespace credence::lang
