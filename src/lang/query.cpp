#include "lang/query.h"

#include "lang/sql/compile.h"
#include "lang/system/rule_query.h"
#include "lang/tokens.h"

namespace credence::lang {

namespace {

// Rules start with a head, `q :-` or `q(`, and a query in SQL with a keyword that no colon follows.
bool is_rules(Tokens tokens) {
  try {
    const Token first = tokens.next();
    if (!first.is_name() || (!tokens.peek().is("(") && !tokens.peek().is(":"))) return false;
    if (!first.is("select") && !first.is("values") && !first.is("copy") && !first.is("explain")) return true;
    if (tokens.accept("(")) {
      while (tokens.peek().kind != Token::Kind::End && !tokens.accept(")")) tokens.next();
    }
    return tokens.peek().is(":") && tokens.peek(1).is("-");
  } catch (const Error&) {
    return false;  // SQL has characters that rules lack.
  }
}

}  // namespace

algebra::Query compile_query(std::string_view text, const std::string& origin, const Scope& scope) {
  const auto document = make_document(origin, text);
  return is_rules(Tokens(document)) ? compile_rules(document, scope) : sql::compile(document, scope);
}

}  // namespace credence::lang
