// Splits a system file or rule query into tokens.

#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/span.h"

namespace credence::lang {

struct Token {
  enum class Kind : std::uint8_t { Word, Quoted, Text, Number, Symbol, Stray, End };
  Kind kind = Kind::End;
  std::string text;  // Without quotes and escapes.
  base::Span span;

  [[nodiscard]] bool is_name() const { return kind == Kind::Word || kind == Kind::Quoted; }
  // A keyword (given in lower case) or a symbol.
  [[nodiscard]] bool is(std::string_view spelling) const;
};

// The tokens of a system file or rule query. No word is reserved, so parsers look ahead.
class Tokens {
 public:
  explicit Tokens(std::shared_ptr<const base::Document> document);

  const Token& peek(std::size_t ahead = 0);
  Token next();
  bool accept(std::string_view spelling);
  Token expect(std::string_view spelling, std::string_view hint);
  Token expect_name(std::string_view what, std::string_view hint);
  [[noreturn]] void fail_expected(std::string_view what, std::string_view hint);

  // Takes SQL, up to what closes the statement or the parenthesis around it, or up to one of the keywords or
  // symbols in `ends` outside any parentheses and CASE. An end may be two tokens with a blank between them.
  // SQL has tokens of its own, so this goes by the text.
  base::Span sql(std::initializer_list<std::string_view> ends);

  // For trying one reading and then another.
  [[nodiscard]] std::size_t mark() const { return taken_end_; }
  void rewind(std::size_t mark);

  // From `start` to the last token taken.
  [[nodiscard]] base::Span since(const base::Span& start) const;

 private:
  Token scan();
  bool is_start_of(const Token& token, std::string_view end);
  void skip_blanks();
  Token scan_quoted(Token::Kind kind);
  Token scan_number();
  Token take(Token::Kind kind, std::size_t length);
  [[nodiscard]] std::size_t word_length() const;
  [[nodiscard]] std::string_view rest() const;

  std::shared_ptr<const base::Document> document_;
  std::size_t offset_ = 0;
  std::size_t taken_end_ = 0;
  std::deque<Token> ahead_;
};

// Checks that the text is UTF-8 without zero bytes.
std::shared_ptr<const base::Document> make_document(std::string name, std::string_view text);

// Whether the text starts with `--`, or with a `#` that is not that of `#> '{a,b}'` or `#>> '{a,b}'` in SQL.
bool starts_with_comment(std::string_view text);

// The name, if the text is nothing else.
std::optional<std::string> sole_name(const base::Span& text);

}  // namespace credence::lang
