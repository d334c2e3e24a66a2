// Parses the atoms and tests of constraints and rules.

#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "lang/syntax.h"
#include "lang/tokens.h"

namespace credence::lang {

// Parses what constraints and rules have in common: terms, atoms, tests and their combinations.
class FormulaParser {
 public:
  explicit FormulaParser(Tokens& tokens) : tokens_(&tokens) {}

  syntax::Name name(std::string_view what, std::string_view hint);
  syntax::TableName table_name();
  syntax::Term term();
  syntax::Atom atom();
  // Adds one atom or test.
  void literal(syntax::Conjunction& into);
  syntax::Implication implication();

 private:
  using Disjuncts = std::vector<syntax::Conjunction>;

  syntax::Term variable();
  syntax::Test test();
  bool at_atom();
  // Adds what `read_plain` reads if it is all there is up to the next separator, and otherwise an SQL
  // condition.
  Disjuncts plain_or_sql(bool in_consequent, const std::function<Disjuncts()>& read_plain);
  Disjuncts element(bool in_consequent, int depth);
  Disjuncts disjunction(int depth);
  Disjuncts conjunction(int depth);
  void declare_existentials();

  Tokens* tokens_;
  std::vector<std::pair<std::string, std::size_t>> scope_;  // Folded names with their binders.
  std::size_t binders_ = 0;
};

// Whether SQL has such a function that can give true or false.
bool can_be_boolean_call(std::string_view name);

}  // namespace credence::lang
