// Parses the atoms and tests of constraints and rules.

#pragma once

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
  Disjuncts disjunction(int depth);
  Disjuncts conjunction(int depth);
  void declare_existentials();

  Tokens* tokens_;
  std::vector<std::pair<std::string, std::size_t>> scope_;  // Folded names with their binders.
  std::size_t binders_ = 0;
};

}  // namespace credence::lang
