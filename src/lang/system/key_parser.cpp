#include "lang/system/key_parser.h"

#include <algorithm>

#include "lang/limits.h"
#include "lang/sql/embedded.h"
#include "lang/system/formula_parser.h"

namespace credence::lang {
namespace {

using KeyKind = syntax::Constraint::Kind;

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
    if (tokens_->accept("where")) clauses.where = expression({"merge", "prefer", "nulls"});
    if (clauses.period && (tokens_->peek().is("merge") || tokens_->peek().is("prefer"))) {
      const Token word = tokens_->next();
      word.span.fail(word.text + " does not go with a period key, since rows that overlap form no blocks",
                     "let a key on the start of the period choose first, as in unique t(k, a) prefer ...");
    }
    if (tokens_->peek().is("merge")) clauses.merge = tokens_->next().span;
    if (tokens_->peek().is("prefer")) clauses.prefer = tokens_->peek().span;
    for (bool more = tokens_->accept("prefer"); more; more = tokens_->accept(",")) preference();
    const Token& next = tokens_->peek();
    if (next.is("nulls") || next.is("where") || next.is("merge") || next.is("prefer"))
      next.span.fail(
          ErrorCode::Syntax, "'" + next.text + "' cannot stand here",
          "the order is nulls not distinct, where, merge, prefer; in prefer, null always comes last");
  }

  void preference() {
    const base::Span start = tokens_->peek().span;
    const Token second = tokens_->peek(1);
    syntax::Preference& item = key_.clauses.preferences.emplace_back();
    item.is_majority = tokens_->peek().is("majority") &&
                       std::ranges::any_of(std::array{"by", ",", ";", "}", "merge", "where"},
                                           [&](const char* each) { return second.is(each); });
    if (item.is_majority) tokens_->next();
    if (!item.is_majority || tokens_->accept("by"))
      item.value = expression({",", "asc", "desc", "nulls", "merge", "where"});
    if (!item.is_majority) item.descending = !tokens_->accept("asc") && tokens_->accept("desc");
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
