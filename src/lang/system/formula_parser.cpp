#include "lang/system/formula_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/names.h"
#include "base/unicode.h"
#include "lang/limits.h"
#include "lang/sql/embedded.h"

namespace credence::lang {
namespace {

using catalog::Comparison;
using Kind = syntax::Term::Kind;

constexpr std::array<std::pair<std::string_view, Comparison>, 7> kComparisons{
    {{"=", Comparison::Equal},
     {"!=", Comparison::NotEqual},
     {"<>", Comparison::NotEqual},
     {"<", Comparison::Less},
     {"<=", Comparison::LessEqual},
     {">", Comparison::Greater},
     {">=", Comparison::GreaterEqual}}};

void append(syntax::Conjunction& into, const syntax::Conjunction& more) {
  into.atoms.insert(into.atoms.end(), more.atoms.begin(), more.atoms.end());
  into.tests.insert(into.tests.end(), more.tests.begin(), more.tests.end());
}

// Whether it starts as an atom does, and what follows that cannot be part of the same expression.
bool is_lone_call(const base::Span& text) {
  Tokens tokens(text.document);
  tokens.rewind(text.begin);
  if (!tokens.next().is_name() || (tokens.accept(".") && !tokens.next().is_name()) || !tokens.accept("("))
    return false;
  if (!tokens.peek().is(")")) tokens.sql({});
  return !tokens.accept(")") || tokens.mark() >= text.end || tokens.peek().is("or") ||
         tokens.peek().is("and");
}

void check_disjuncts(std::size_t count, const base::Span& span) {
  check_limit(count, kMaxDisjuncts, "disjuncts once multiplied out", span,
              "write each conjunct of the consequent as a constraint of its own");
}

void check_literals(const syntax::Conjunction& conjunction, const base::Span& span) {
  check_limit(conjunction.atoms.size() + conjunction.tests.size(), kMaxLiterals,
              "atoms and tests in one conjunction", span, "split it up");
}

}  // namespace

syntax::Name FormulaParser::name(std::string_view what, std::string_view hint) {
  Token token = tokens_->expect_name(what, hint);
  return {std::move(token.text), std::move(token.span)};
}

syntax::TableName FormulaParser::table_name() {
  constexpr std::string_view kHint = "write table, or peer.table for a neighbor's";
  syntax::Name first = name("a table name", kHint);
  if (!tokens_->accept(".")) return {std::nullopt, std::move(first)};
  return {std::move(first), name("a table name", kHint)};
}

syntax::Term FormulaParser::variable() {
  const Token token = tokens_->expect_name("a variable or a constant", "for example x, _, 5, 'text' or null");
  syntax::Term term{token.is("_") ? Kind::Blank : Kind::Variable, token.text, token.span};
  term.marked = tokens_->accept("?");
  const std::string folded = base::fold_case(term.text);
  for (const auto& [declared, binder] : scope_) {
    if (declared == folded) term.binder = binder;
  }
  return term;
}

syntax::Term FormulaParser::term() {
  const Token first = tokens_->peek();
  const auto constant = [&](Kind kind, const std::string& sign = {}) {
    const Token last = tokens_->next();
    return syntax::Term{kind, sign + last.text, first.span.through(last.span)};
  };
  if (first.kind == Token::Kind::Text) return constant(Kind::Text);
  if (first.kind == Token::Kind::Number) return constant(Kind::Number);
  if (first.is("null")) return constant(Kind::Null);
  if (first.is("true") || first.is("false")) return constant(Kind::Boolean);
  if ((first.is("-") || first.is("+")) && tokens_->peek(1).kind == Token::Kind::Number) {
    return constant(Kind::Number, tokens_->next().text);
  }
  if ((first.is("date") || first.is("timestamp")) && tokens_->peek(1).kind == Token::Kind::Text) {
    return constant(tokens_->next().is("date") ? Kind::Date : Kind::Timestamp);
  }
  return variable();
}

syntax::Atom FormulaParser::atom() {
  constexpr std::string_view kHint = "an atom is table(x, _, 5) or table(column: x)";
  const base::Span start = tokens_->peek().span;
  syntax::Atom atom{.table = table_name()};
  tokens_->expect("(", kHint);
  for (bool more = !tokens_->peek().is(")"); more; more = tokens_->accept(",")) {
    syntax::Argument& argument = atom.arguments.emplace_back();
    if (tokens_->peek().is_name() && tokens_->peek(1).is(":")) {
      argument.column = name("a column name", kHint);
      tokens_->next();
    }
    argument.term = term();
  }
  if (!tokens_->accept(")")) tokens_->fail_expected("',' or ')'", kHint);
  atom.span = tokens_->since(start);
  return atom;
}

syntax::Test FormulaParser::test() {
  syntax::Test test{.left = term()};
  if (tokens_->accept("is")) {
    test.comparison = tokens_->accept("not") ? Comparison::IsNotNull : Comparison::IsNull;
    tokens_->expect("null", "write x is null or x is not null");
  } else {
    for (const auto& [symbol, comparison] : kComparisons) {
      if (test.right || !tokens_->accept(symbol)) continue;
      test.comparison = comparison;
      test.right = term();
    }
    if (!test.right)
      tokens_->fail_expected("'(' or a comparison", "write an atom, t(x, y), or a test, x = y");
  }
  test.span = tokens_->since(test.left.span);
  return test;
}

bool FormulaParser::at_atom() {
  return tokens_->peek().is_name() && (tokens_->peek(1).is("(") || tokens_->peek(1).is("."));
}

void FormulaParser::literal(syntax::Conjunction& into) {
  const Token first = tokens_->peek();
  if (first.kind == Token::Kind::End ||
      (first.kind == Token::Kind::Symbol && !first.is("-") && !first.is("+"))) {
    tokens_->fail_expected("an atom or a test", "for example t(x, y) or x = y");
  }
  if (at_atom()) {
    into.atoms.push_back(atom());
  } else {
    into.tests.push_back(test());
  }
  check_literals(into, first.span);
}

FormulaParser::Disjuncts FormulaParser::plain_or_sql(bool in_consequent,
                                                     const std::function<Disjuncts()>& read_plain) {
  const std::size_t start = tokens_->mark();
  const std::size_t outer_scope = scope_.size();
  const Token first = tokens_->peek();
  std::exception_ptr plain_fault;
  std::optional<Location> plain_stop;
  std::optional<Disjuncts> plain;
  try {
    plain = read_plain();
    const Token& next = tokens_->peek();
    if (next.kind == Token::Kind::End || (in_consequent && next.is("or")) ||
        std::ranges::any_of(std::array{",", "->", ")", ";", "}"},
                            [&](const char* each) { return next.is(each); }))
      return std::move(*plain);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Invalid) throw;
    plain_fault = std::current_exception();
    plain_stop = error.location();
    scope_.resize(outer_scope);
  }
  const std::size_t plain_end = tokens_->mark();
  try {
    tokens_->rewind(start);
    const base::Span text = in_consequent ? tokens_->sql({",", "->", "or"}) : tokens_->sql({",", "->"});
    if (!is_lone_call(text) || can_be_boolean_call(first.text)) {
      sql::check_syntax(text);
      return {{{}, {{.comparison = Comparison::Sql, .span = text}}}};
    }
  } catch (const Error& error) {
    // Of the two readings, the one that gets further knows better what is wrong.
    const auto place = [](const Location& at) { return std::pair(at.line, at.column); };
    tokens_->rewind(plain_end);
    if (!plain_stop) plain_stop = tokens_->peek(1).span.location();
    if (error.kind() != ErrorKind::Invalid ||
        place(error.location().value_or(Location())) > place(*plain_stop))
      throw;
  }
  if (!plain) std::rethrow_exception(plain_fault);
  tokens_->rewind(plain_end);
  return std::move(*plain);
}

FormulaParser::Disjuncts FormulaParser::element(bool in_consequent, int depth) {
  return plain_or_sql(in_consequent, [&] {
    Disjuncts factor(1);
    if (in_consequent && tokens_->accept("(")) {
      factor = disjunction(depth + 1);
      tokens_->expect(")", "a parenthesis is still open");
    } else {
      literal(factor.front());
    }
    return factor;
  });
}

void FormulaParser::declare_existentials() {
  constexpr std::string_view kHint = "write exists y, z: t(x, y), s(y, z)";
  // `exists is null` tests a variable of that name.
  while (tokens_->peek().is("exists") && tokens_->peek(1).is_name() &&
         !(tokens_->peek(1).is("is") && tokens_->peek(2).is_name())) {
    tokens_->next();
    for (bool more = true; more; more = tokens_->accept(",")) {
      scope_.emplace_back(base::fold_case(name("a variable", kHint).text), ++binders_);
      tokens_->accept("?");
    }
    tokens_->expect(":", kHint);
  }
}

FormulaParser::Disjuncts FormulaParser::conjunction(int depth) {
  const base::Span start = tokens_->peek().span;
  const std::size_t outer_scope = scope_.size();
  Disjuncts product(1);
  for (bool more = true; more; more = tokens_->accept(",")) {
    declare_existentials();
    const Disjuncts factor = element(true, depth);
    check_disjuncts(product.size() * factor.size(), tokens_->since(start));
    Disjuncts multiplied;
    for (const syntax::Conjunction& left : product) {
      for (const syntax::Conjunction& right : factor) {
        append(multiplied.emplace_back(left), right);
        check_literals(multiplied.back(), start);
      }
    }
    product = std::move(multiplied);
  }
  scope_.resize(outer_scope);
  return product;
}

FormulaParser::Disjuncts FormulaParser::disjunction(int depth) {
  const base::Span start = tokens_->peek().span;
  check_limit(static_cast<std::size_t>(depth), kMaxNesting, "levels of parentheses", start, "flatten it");
  Disjuncts all;
  for (bool more = true; more; more = tokens_->accept("or")) {
    for (syntax::Conjunction& disjunct : conjunction(depth)) all.push_back(std::move(disjunct));
    check_disjuncts(all.size(), tokens_->since(start));
  }
  return all;
}

syntax::Implication FormulaParser::implication() {
  const base::Span start = tokens_->peek().span;
  syntax::Implication implication;
  for (bool more = true; more; more = tokens_->accept(",")) {
    const base::Span place = tokens_->peek().span;
    append(implication.antecedent, element(false, 0).front());
    check_literals(implication.antecedent, place);
  }
  if (implication.antecedent.atoms.empty()) {
    tokens_->since(start).fail("the antecedent has no atom", "name a table before '->', as in t(x), x < 0");
  }
  tokens_->expect("->", "a constraint is ANTECEDENT -> CONSEQUENT; the antecedent is joined by commas only");
  if (tokens_->peek().is("false") && (tokens_->peek(1).is(";") || tokens_->peek(1).is("}"))) {
    tokens_->next();
  } else {
    implication.disjuncts = disjunction(0);
  }
  return implication;
}

bool can_be_boolean_call(std::string_view name) {
  return std::ranges::any_of(std::array{"starts_with", "coalesce", "nullif", "not"},
                             [&](const char* each) { return base::same_name(name, each); });
}

}  // namespace credence::lang
