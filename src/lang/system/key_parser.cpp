#include "lang/system/key_parser.h"

#include <algorithm>

#include "lang/limits.h"
#include "lang/sql/embedded.h"
#include "lang/system/formula_parser.h"
#include "types/value_text.h"

namespace credence::lang {
namespace {

using KeyKind = syntax::Constraint::Kind;

constexpr std::string_view kToleranceHint =
    "write tolerate (amount within 0.01, name by lower(name), source)";

bool is_among(const Token& token, std::initializer_list<std::string_view> spellings) {
  return std::ranges::any_of(spellings, [&](std::string_view each) { return token.is(each); });
}

class KeyParser {
 public:
  KeyParser(Tokens& tokens, KeyKind kind) : tokens_(&tokens), key_{.kind = kind} {}

  syntax::Constraint parse() && {
    key_.left.table = FormulaParser(*tokens_).table_name();
    tokens_->expect("(", hint());
    for (bool more = true; more; more = tokens_->accept(",")) part();
    if (key_.kind == KeyKind::Dependency) {
      tokens_->expect("->", hint());
      key_.right.table = key_.left.table;
      for (bool more = true; more; more = tokens_->accept(","))
        key_.right.columns.push_back(FormulaParser(*tokens_).name("a column name", hint()));
    }
    tokens_->expect(")", hint());
    clauses();
    return std::move(key_);
  }

 private:
  [[nodiscard]] std::string_view hint() const {
    if (key_.kind == KeyKind::Dependency) return "write dependency t(a, b -> c, d)";
    return key_.kind == KeyKind::Unique ? "write unique t(a, b)" : "write primary key t(a, b)";
  }

  base::Span expression(std::initializer_list<std::string_view> ends) {
    base::Span text = tokens_->sql(ends);
    // A name by itself needs no quotes, even if SQL reserves it.
    if (!sole_name(text)) sql::check_syntax(text);
    return text;
  }

  void part() {
    const Token first = tokens_->peek();
    const Token second = tokens_->peek(1);
    if (first.is("period") && second.is("(")) {
      period();
    } else if (first.is(")") || first.is("->") || second.is(",") || second.is(")") || second.is("->") ||
               second.is(";")) {
      key_.left.columns.push_back(FormulaParser(*tokens_).name("a column name", hint()));
    } else {
      key_.clauses.expressions.push_back(expression({",", "->"}));
      check_limit(key_.clauses.expressions.size(), kMaxLiterals, "expressions in one key", first.span,
                  "compute them in a derived table");
    }
  }

  void period() {
    constexpr std::string_view kHint = "write unique t(k, period(a, b) without overlaps)";
    const base::Span keyword = tokens_->next().span;
    if (key_.kind == KeyKind::Dependency)
      keyword.fail("a dependency cannot have a period", std::string(kHint));
    if (key_.clauses.period) keyword.fail("a key can have only one period", "write a key for each");
    tokens_->next();
    const base::Span from = expression({","});
    tokens_->expect(",", kHint);
    key_.clauses.period = {from, expression({","})};
    for (const char* word : {")", "without", "overlaps"}) tokens_->expect(word, kHint);
  }

  void clauses() {
    syntax::KeyClauses& clauses = key_.clauses;
    if (key_.kind == KeyKind::PrimaryKey && (tokens_->peek().is("nulls") || tokens_->peek().is("where")))
      tokens_->peek().span.fail("a primary key applies to every row, and is never null",
                                "write unique in its place");
    if (tokens_->accept("nulls")) {
      clauses.nulls_distinct = !tokens_->accept("not");
      tokens_->expect("distinct", "write nulls not distinct");
    }
    if (tokens_->accept("where")) clauses.where = expression({"tolerate (", "merge", "prefer", "nulls"});
    if (is_among(tokens_->peek(), {"tolerate", "merge", "prefer"}))
      clauses.first_action = tokens_->peek().span;
    if (clauses.period && clauses.first_action) {
      const Token word = tokens_->next();
      word.span.fail(word.text + " does not go with a period key, since rows that overlap form no blocks",
                     "let a key on the start of the period choose first, as in unique t(k, a) prefer ...");
    }
    if (tokens_->accept("tolerate")) {
      tokens_->expect("(", kToleranceHint);
      for (bool more = true; more; more = tokens_->accept(",")) tolerance();
      if (!tokens_->accept(")")) tokens_->fail_expected("'within', 'by', ',' or ')'", kToleranceHint);
    }
    clauses.merges = tokens_->accept("merge");
    for (bool more = tokens_->accept("prefer"); more; more = tokens_->accept(",")) preference();
    const Token& next = tokens_->peek();
    if (is_among(next, {"nulls", "where", "tolerate", "merge", "prefer"}))
      next.span.fail(ErrorCode::Syntax, "'" + next.text + "' cannot stand here",
                     "the order is nulls not distinct, where, tolerate, merge, prefer; in prefer, null "
                     "always comes last");
  }

  base::Fraction number(std::string_view what, std::string_view advice) {
    constexpr std::size_t kLongest = 40;
    if (tokens_->peek().is("-"))
      tokens_->peek().span.fail(std::string(what) + " cannot be negative", std::string(advice));
    if (tokens_->peek().kind != Token::Kind::Number) tokens_->fail_expected("a number", advice);
    const Token token = tokens_->next();
    const std::size_t exponent = std::min(token.text.find_first_of("eE"), token.text.size());
    if (token.text.size() > kLongest || token.text.size() > exponent + 4 || !types::parse_double(token.text))
      token.span.fail("this number is out of range", std::string(advice));
    return base::Fraction::spelled(token.text);
  }

  void tolerance() {
    syntax::Tolerance item{FormulaParser(*tokens_).name("a column name", kToleranceHint)};
    if (tokens_->accept("within")) {
      item.within = number("a tolerance", "write a plain number: days for dates, and seconds for timestamps");
    } else if (tokens_->accept("by")) {
      item.by = expression({","});
    }
    item.span = tokens_->since(item.column.span);
    key_.clauses.tolerances.push_back(std::move(item));
    check_limit(key_.clauses.tolerances.size(), kMaxColumns, "items in one tolerate", tokens_->peek().span,
                "use fewer");
  }

  base::Fraction share() {
    constexpr std::string_view kHint = "write at least 60%";
    const base::Span start = tokens_->peek().span;
    const base::Fraction percent = number("a share", kHint);
    if (tokens_->peek().text != "%") tokens_->fail_expected("'%'", kHint);
    tokens_->next();
    if (percent > 100)
      tokens_->since(start).fail("no side can have more than 100% of the votes", std::string(kHint));
    return percent / 100;
  }

  // A column may be called `reliable` or `majority`, so what follows the word tells.
  bool starts_reliable() {
    const Token second = tokens_->peek(1);
    const bool continues =
        is_among(second, {"asc", "desc", "nulls", "merge", "where", "is", "isnull", "notnull", "in", "not",
                          "and", "or", "like", "ilike", "between", "similar", "collate"}) ||
        (second.is("at") && tokens_->peek(2).is("time"));
    return tokens_->peek().is("reliable") && (second.is_name() || second.is("(")) && !continues;
  }

  bool starts_majority() {
    return tokens_->peek().is("majority") &&
           (is_among(tokens_->peek(1), {"by", ",", ";", "}", "merge", "where", "tolerate"}) ||
            is_at_least(1));
  }

  bool is_at_least(std::size_t ahead) {
    return tokens_->peek(ahead).is("at") && tokens_->peek(ahead + 1).is("least");
  }

  base::Span item_expression() {
    return expression({",", "asc", "desc", "nulls", "merge", "where", "tolerate (", "at least", "judged by"});
  }

  void preference() {
    const base::Span start = tokens_->peek().span;
    syntax::Preference& item = key_.clauses.preferences.emplace_back();
    if (starts_reliable()) {
      tokens_->next();
      if (is_at_least(0) || (tokens_->peek().is("judged") && tokens_->peek(1).is("by")))
        tokens_->fail_expected("what tells a row's source", "write reliable COLUMN, or reliable _file");
      item.is_majority = true;
      item.source = item_expression();
      if (tokens_->accept("judged")) {
        tokens_->next();
        item.judged_by = item_expression();
      }
    } else if (starts_majority()) {
      tokens_->next();
      item.is_majority = true;
      if (tokens_->accept("by")) item.value = item_expression();
    } else {
      item.value = item_expression();
      item.descending = !tokens_->accept("asc") && tokens_->accept("desc");
    }
    if (is_at_least(0)) {
      if (!item.is_majority)
        tokens_->peek().span.fail("only a vote has a share", "put at least after majority or reliable");
      tokens_->next();
      tokens_->next();
      item.least_share = share();
    }
    item.span = tokens_->since(start);
    check_limit(key_.clauses.preferences.size(), kMaxLiterals, "items in one prefer", start, "use fewer");
  }

  Tokens* tokens_;
  syntax::Constraint key_;
};

}  // namespace

syntax::Constraint parse_key(Tokens& tokens, syntax::Constraint::Kind kind) {
  return KeyParser(tokens, kind).parse();
}

}  // namespace credence::lang
