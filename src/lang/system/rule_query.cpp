#include "lang/system/rule_query.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/names.h"
#include "catalog/matching.h"
#include "lang/limits.h"
#include "lang/system/constants.h"
#include "lang/system/formula_checker.h"
#include "lang/system/formula_parser.h"

namespace credence::lang {
namespace {

using Place = FormulaChecker::Place;

constexpr std::string_view kRuleHint = "a rule looks like q(x) :- r(x, y), y > 2, not s(y, _).";

syntax::Rule parse_rule(Tokens& tokens) {
  FormulaParser formulas(tokens);
  syntax::Rule rule{.head = formulas.name("a query", kRuleHint)};
  if (tokens.accept("(")) {
    for (bool more = !tokens.peek().is(")"); more; more = tokens.accept(",")) {
      rule.arguments.push_back(formulas.term());
      check_limit(rule.arguments.size(), kMaxColumns, "columns", rule.head.span, "ask for fewer");
    }
    tokens.expect(")", kRuleHint);
  }
  if (!tokens.peek().is(":") || !tokens.peek(1).is("-")) tokens.fail_expected("':-'", kRuleHint);
  tokens.next();
  tokens.next();
  for (bool more = true; more; more = tokens.accept(",")) {
    if (tokens.peek().is("not") && tokens.peek(1).is_name() && !tokens.peek(2).is_name()) {
      const Token keyword = tokens.next();
      rule.negated.push_back(formulas.atom());
      check_limit(rule.negated.size(), kMaxLiterals, "negated atoms in one rule", keyword.span, "use fewer");
    } else {
      formulas.literal(rule.body);
    }
  }
  if (!tokens.accept(".") && tokens.peek().kind != Token::Kind::End)
    tokens.fail_expected("',' or '.'", kRuleHint);
  return rule;
}

std::vector<syntax::Rule> parse_rules(Tokens tokens) {
  std::vector<syntax::Rule> rules{parse_rule(tokens)};
  while (tokens.peek().kind != Token::Kind::End) {
    syntax::Rule rule = parse_rule(tokens);
    const syntax::Rule& first = rules.front();
    if (!base::same_name(rule.head.text, first.head.text) ||
        rule.arguments.size() != first.arguments.size()) {
      rule.head.span.fail("the rules of a query must have one head",
                          fmt::format("the first is '{}' with {}", first.head.text,
                                      base::counted(first.arguments.size(), "argument")));
    }
    check_limit(rules.size() + 1, kMaxRules, "rules", rule.head.span,
                "put the cases in a table, and join it");
    rules.push_back(std::move(rule));
  }
  return rules;
}

class RuleCompiler {
 public:
  RuleCompiler(const syntax::Rule& rule, const Scope& scope)
      : rule_(&rule), scope_(&scope), checker_(scope, true) {
    for (const auto* atoms : {&rule.body.atoms, &rule.negated}) {
      for (const syntax::Atom& atom : *atoms) static_cast<void>(scope.find_queried_table(atom.table));
    }
    body_ = checker_.conjunction(rule.body, Place::Body);
    bound_ = checker_.variables().size();
    for (const syntax::Atom& atom : rule.negated) negated_.push_back(checker_.atom(atom, Place::Negated));
    variables_ = checker_.variables();
  }

  [[nodiscard]] bool counts_rows() const {
    const auto counts = [&](const catalog::Atom& atom) { return scope_->rows_of(atom.table).counts_rows; };
    return std::ranges::any_of(body_.atoms, counts) || std::ranges::any_of(negated_, counts);
  }

  // Empty where the head has a constant.
  [[nodiscard]] std::optional<Column> head_column(std::size_t index) const {
    const syntax::Term& term = rule_->arguments[index];
    if (term.is_constant()) return std::nullopt;
    return Column{term.text, variables_[checker_.bound_variable(term, Place::Body)].type};
  }

  [[nodiscard]] algebra::Relation compile(const std::vector<Column>& columns) const {
    catalog::Matching matching(variables_);
    std::vector<algebra::Relation> tables(body_.atoms.size());
    std::ranges::transform(body_.atoms, tables.begin(),
                           [&](const catalog::Atom& atom) { return table_of(atom); });
    matching.match(body_, tables);
    for (const catalog::Atom& atom : negated_) matching.require(absence(atom, matching));
    algebra::Exprs outputs;
    for (std::size_t i = 0; i < columns.size(); ++i) outputs.push_back(output(i, columns[i], matching));
    return matching.select(std::move(outputs));
  }

 private:
  [[nodiscard]] algebra::Relation table_of(const catalog::Atom& atom) const {
    return scope_->rows_of(atom.table).rows;
  }

  [[nodiscard]] algebra::Expr output(std::size_t index, const Column& column,
                                     const catalog::Matching& matching) const {
    const syntax::Term& term = rule_->arguments[index];
    const std::optional<Column> own = head_column(index);
    if (!own)
      return algebra::constant(constant_of_type(term, column.type, "column " + column.name), column.type);
    if (own->type != column.type) {
      term.span.fail(fmt::format("unlike types: '{}' is {}, but another rule has {} here", term.text,
                                 to_string(own->type), to_string(column.type)),
                     "the rules of a query must agree on the type of each column");
    }
    return matching.value(checker_.bound_variable(term, Place::Body));
  }

  // NOT EXISTS, in which an unmarked variable bound to null matches nothing.
  [[nodiscard]] algebra::Expr absence(const catalog::Atom& atom, const catalog::Matching& matching) const {
    algebra::Select rows;
    const algebra::Range range = rows.add(table_of(atom));
    for (std::size_t i = 0; i < atom.terms.size(); ++i) {
      const catalog::Term& term = atom.terms[i];
      const auto* variable = std::get_if<catalog::VariableId>(&term);
      if (variable != nullptr && *variable >= bound_) continue;
      const bool unmarked = variable != nullptr && !checker_.is_marked(*variable);
      rows.where.push_back(unmarked ? algebra::call(algebra::Op::Equal, {range[i], matching.value(term)})
                                    : matching.agrees(range[i], term));
    }
    return algebra::call(algebra::Op::Not, {algebra::exists(algebra::relation(std::move(rows)))});
  }

  const syntax::Rule* rule_;
  const Scope* scope_;
  FormulaChecker checker_;
  catalog::Conjunction body_;
  std::size_t bound_ = 0;  // Later variables are the blanks of negated atoms.
  std::vector<catalog::Atom> negated_;
  std::vector<catalog::Variable> variables_;
};

// The first variable at a position names and types the column; failing that, the first constant does.
Column result_column(const std::vector<RuleCompiler>& compilers, const std::vector<syntax::Rule>& rules,
                     std::size_t index) {
  for (const RuleCompiler& compiler : compilers) {
    if (std::optional<Column> column = compiler.head_column(index)) return *column;
  }
  const auto typed = std::ranges::find_if(rules, [&](const syntax::Rule& rule) {
    return rule.arguments[index].kind != syntax::Term::Kind::Null;
  });
  return {fmt::format("column{}", index + 1),
          typed == rules.end() ? Type{} : natural_type(typed->arguments[index])};
}

}  // namespace

algebra::Query compile_rules(std::shared_ptr<const base::Document> document, const Scope& scope) {
  const std::vector<syntax::Rule> rules = parse_rules(Tokens(std::move(document)));
  std::vector<RuleCompiler> compilers;
  compilers.reserve(rules.size());
  for (const syntax::Rule& rule : rules) compilers.emplace_back(rule, scope);
  std::vector<Column> columns;
  columns.reserve(rules.front().arguments.size());
  for (std::size_t i = 0; i < rules.front().arguments.size(); ++i) {
    columns.push_back(result_column(compilers, rules, i));
  }
  std::vector<algebra::Relation> parts;
  parts.reserve(rules.size());
  for (const RuleCompiler& compiler : compilers) parts.push_back(compiler.compile(columns));
  algebra::Query query{.body = algebra::union_all(std::move(parts)), .names = base::names_of(columns)};
  query.counts_rows = std::ranges::any_of(compilers, &RuleCompiler::counts_rows);
  check_limit(query.body->weight, kMaxSqlWeight * kMaxRules, "parts once the query is written out",
              rules.front().head.span, "each use of a view repeats what is inside it");
  query.outputs = query.answer.columns(columns.size());
  return query;
}

}  // namespace credence::lang
