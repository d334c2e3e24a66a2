#include "lang/system/formula_checker.h"

#include <fmt/core.h>

#include "base/names.h"
#include "base/unicode.h"
#include "lang/system/constants.h"

namespace credence::lang {
namespace {

using Kind = syntax::Term::Kind;
using Place = FormulaChecker::Place;

std::pair<std::string, std::size_t> key_of(const syntax::Term& term) {
  return {base::fold_case(term.text), term.binder};
}

[[noreturn]] void fail_unbound(const syntax::Term& term, Place place) {
  if (term.kind == Kind::Blank)
    term.span.fail("'_' cannot stand here", "name the variable, and put it in an atom");
  const std::string quoted = term.span.text().starts_with('"') ? "; if it is text, use single quotes" : "";
  if (place == Place::Consequent && term.binder == 0) {
    term.span.fail(
        fmt::format("undeclared variable '{}' in the consequent", term.text),
        fmt::format("use it in the antecedent, declare it with exists {}:, or write _{}", term.text, quoted));
  }
  if (place == Place::Negated) {
    term.span.fail(fmt::format("variable '{}' occurs in no positive atom", term.text),
                   "write _ for any value" + quoted);
  }
  term.span.fail(fmt::format("variable '{}' occurs in no atom that could give it a value", term.text),
                 "put it in an atom" + quoted);
}

[[noreturn]] void fail_marking(const syntax::Term& term) {
  term.span.fail(fmt::format("variable '{}' is marked with ? in one place and not in another", term.text),
                 fmt::format("write {}? at every occurrence, or at none", term.text));
}

}  // namespace

catalog::VariableId FormulaChecker::add_variable(Use use) {
  uses_.push_back(std::move(use));
  return uses_.size() - 1;
}

catalog::VariableId FormulaChecker::bound_variable(const syntax::Term& term, Place place) const {
  const auto found = term.kind == Kind::Blank ? named_.end() : named_.find(key_of(term));
  if (found == named_.end()) fail_unbound(term, place);
  if (term.marked && !uses_[found->second].marked) fail_marking(term);
  return found->second;
}

catalog::VariableId FormulaChecker::occurrence(const syntax::Term& term, Place place) {
  const catalog::VariableId variable = bound_variable(term, place);
  if (uses_[variable].marked && !term.marked) fail_marking(term);
  if (place != Place::Negated) ++uses_[variable].occurrences;
  return variable;
}

catalog::Term FormulaChecker::column_term(const syntax::Term& term, const Column& column,
                                          const std::string& origin, Place place) {
  if (term.is_constant()) return constant_of_type(term, column.type, "column " + origin);
  Use use{term.text, column.type, origin, term.marked};
  if (term.kind == Kind::Blank) return add_variable(std::move(use));
  if (!named_.contains(key_of(term)) && (place == Place::Body || term.binder != 0)) {
    if (named_.contains({base::fold_case(term.text), 0})) {
      term.span.fail(fmt::format("existential variable '{}' is also in the antecedent", term.text),
                     "give it another name, or take it out of the exists list");
    }
    named_[key_of(term)] = add_variable(std::move(use));
  }
  const catalog::VariableId variable = occurrence(term, place);
  const Use& first = uses_[variable];
  if (first.type != column.type) {
    term.span.fail(fmt::format("'{}' joins unlike types: {} is {}, but {} is {}", term.text, first.origin,
                               to_string(first.type), origin, to_string(column.type)),
                   "declare both columns with the same type");
  }
  return variable;
}

std::vector<const syntax::Term*> FormulaChecker::terms_by_column(const syntax::Atom& written,
                                                                 catalog::TableId table) const {
  const std::vector<Column>& columns = scope_->columns(table);
  const bool by_name = !written.arguments.empty() && written.arguments.front().column;
  if (!by_name && written.arguments.size() != columns.size()) {
    written.span.fail(fmt::format("table '{}' has {}, but this atom has {}",
                                  scope_->system->tables[table].name, base::counted(columns.size(), "column"),
                                  base::counted(written.arguments.size(), "argument")),
                      fmt::format("its columns are {}; write _ for any value, or go by name, as in ({}: x)",
                                  base::listed(base::names_of(columns)), columns.front().name));
  }
  std::vector<const syntax::Term*> terms(columns.size());
  for (std::size_t i = 0; i < written.arguments.size(); ++i) {
    const auto& [column, term] = written.arguments[i];
    if (column.has_value() != by_name) {
      term.span.fail("an atom gives its arguments all by name or all by position",
                     "write t(a: x, b: y) or t(x, y)");
    }
    const std::size_t index = column ? scope_->find_column(table, *column) : i;
    if (column && terms[index] != nullptr) {
      column->span.fail(fmt::format("column '{}' is named twice", column->text), "name each column once");
    }
    terms[index] = &term;
  }
  return terms;
}

catalog::Atom FormulaChecker::atom(const syntax::Atom& written, Place place) {
  catalog::Atom atom{.table = is_query_ ? scope_->find_queried_table(written.table)
                                        : scope_->find_table(written.table)};
  const std::vector<Column>& columns = scope_->columns(atom.table);
  const std::vector<const syntax::Term*> terms = terms_by_column(written, atom.table);
  const syntax::Term blank{.text = "_"};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string origin = scope_->system->qualified_name(atom.table) + "." + columns[i].name;
    atom.terms.push_back(column_term(terms[i] != nullptr ? *terms[i] : blank, columns[i], origin, place));
  }
  return atom;
}

catalog::Test sql_test(sql::Expression condition, bool in_consequent) {
  using algebra::Op;
  if (in_consequent)
    condition.value =
        algebra::call(Op::Not, {algebra::call(Op::IsTrue, {algebra::call(Op::Not, {condition.value})})});
  return {catalog::Comparison::Sql, Value(), Value(), std::move(condition.value),
          std::move(condition.constants)};
}

// It sees the variables of the antecedent alone, and makes none of them relevant.
catalog::Test FormulaChecker::condition(const base::Span& text, Place place) const {
  std::vector<Column> variables(uses_.size());
  for (const auto& [key, variable] : named_) {
    if (key.second == 0) variables[variable] = {uses_[variable].name, uses_[variable].type};
  }
  try {
    return sql_test(sql::compile_condition(text, {variables, {}, "a constraint"}, *scope_),
                    place == Place::Consequent);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::UnknownColumn) throw;
    throw Error(error.kind(), error.code(),
                "an expression can use only the variables of the antecedent, and this is none", error.hint(),
                error.location());
  }
}

catalog::Test FormulaChecker::test(const syntax::Test& written, Place place) {
  if (written.comparison == catalog::Comparison::Sql) return condition(written.span, place);
  const syntax::Term& left = written.left;
  if (!written.right) {
    if (left.is_constant()) left.span.fail("only a variable can be tested for null", "write x is null");
    return {written.comparison, bound_variable(left, place), Value{}};
  }
  const syntax::Term& right = *written.right;
  if (left.kind == Kind::Null || right.kind == Kind::Null) {
    written.span.fail("a comparison with null is never what is meant", "write x is null or x is not null");
  }
  catalog::Test test{.comparison = written.comparison};
  const auto variable = [&](const syntax::Term& term, catalog::Term& slot) -> std::optional<Type> {
    if (term.is_constant()) return std::nullopt;
    return uses_[slot.emplace<catalog::VariableId>(occurrence(term, place))].type;
  };
  const std::optional<Type> left_type = variable(left, test.left);
  const std::optional<Type> right_type = variable(right, test.right);
  if (left_type && right_type && left_type->kind != right_type->kind) {
    written.span.fail(fmt::format("comparison of unlike types: '{}' is {}, but '{}' is {}", left.text,
                                  to_string(*left_type), right.text, to_string(*right_type)),
                      "declare both columns with the same type");
  }
  const Type type = left_type.value_or(right_type.value_or(natural_type(left)));
  if (!left_type) test.left = constant_comparable_to(left, type, right.span.text());
  if (!right_type) test.right = constant_comparable_to(right, type, left.span.text());
  return test;
}

catalog::Conjunction FormulaChecker::conjunction(const syntax::Conjunction& written, Place place) {
  catalog::Conjunction checked{.adds_rows = written.adds_rows};
  for (const syntax::Atom& each : written.atoms) checked.atoms.push_back(atom(each, place));
  for (const syntax::Test& each : written.tests) checked.tests.push_back(test(each, place));
  // An existential variable is counted in its own disjunct alone, so the next disjunct gets a new one.
  std::erase_if(named_, [](const auto& entry) { return entry.first.second != 0; });
  return checked;
}

std::vector<catalog::Variable> FormulaChecker::variables() const {
  std::vector<catalog::Variable> variables;
  variables.reserve(uses_.size());
  for (const Use& use : uses_) variables.push_back({use.name, use.type, !use.marked && use.occurrences >= 2});
  return variables;
}

catalog::Implication check_implication(const syntax::Implication& written, const Scope& scope) {
  FormulaChecker checker(scope);
  catalog::Implication implication;
  implication.antecedent = checker.conjunction(written.antecedent, Place::Body);
  implication.universals = checker.variables().size();
  for (const syntax::Conjunction& disjunct : written.disjuncts) {
    implication.disjuncts.push_back(checker.conjunction(disjunct, Place::Consequent));
  }
  implication.variables = checker.variables();
  return implication;
}

}  // namespace credence::lang
