#include "lang/tokens.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/unicode.h"

namespace credence::lang {
namespace {

bool is_digit(char32_t c) { return c >= '0' && c <= '9'; }

bool digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

// The length of the block comment, or of the string in E'' or $$, with which the text starts. Otherwise 0.
std::size_t sql_only_length(std::string_view text) {
  const auto through = [&](std::string_view closer, std::size_t from) {
    return std::min(text.find(closer, from), text.size() - closer.size()) + closer.size();
  };
  if (text.starts_with("/*")) return through("*/", 2);
  if (text.starts_with("$$")) return through("$$", 2);
  if (!text.starts_with("e'") && !text.starts_with("E'")) return 0;
  std::size_t at = 2;
  while (at < text.size() && text[at] != '\'') at += text[at] == '\\' ? 2U : 1U;
  return std::min(at + 1, text.size());
}

std::size_t after_digits(std::string_view text, std::size_t at) {
  while (digit_at(text, at)) ++at;
  return at;
}

}  // namespace

std::shared_ptr<const base::Document> make_document(std::string name, std::string_view text) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  auto document = std::make_shared<const base::Document>(base::Document{std::move(name), std::string(text)});
  const std::size_t bad = std::min(base::find_invalid_utf8(text), text.find('\0'));
  if (bad != std::string_view::npos) {
    base::Span{document, bad, bad + 1}.fail("this byte is not UTF-8 text", "save the file as UTF-8");
  }
  return document;
}

bool Token::is(std::string_view spelling) const {
  if (kind == Kind::Symbol) return text == spelling;
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; };
  return kind == Kind::Word && std::ranges::equal(text, spelling, {}, lower);
}

Tokens::Tokens(std::shared_ptr<const base::Document> document) : document_(std::move(document)) {}

const Token& Tokens::peek(std::size_t ahead) {
  while (ahead_.size() <= ahead) ahead_.push_back(scan());
  return ahead_[ahead];
}

Token Tokens::next() {
  peek();
  Token token = std::move(ahead_.front());
  ahead_.pop_front();
  taken_end_ = token.span.end;
  return token;
}

bool Tokens::accept(std::string_view spelling) {
  if (!peek().is(spelling)) return false;
  next();
  return true;
}

Token Tokens::expect(std::string_view spelling, std::string_view hint) {
  if (!peek().is(spelling)) fail_expected(fmt::format("'{}'", spelling), hint);
  return next();
}

Token Tokens::expect_name(std::string_view what, std::string_view hint) {
  if (!peek().is_name()) fail_expected(what, hint);
  if (peek().text.empty()) peek().span.fail("a name cannot be empty", "put something between the quotes");
  return next();
}

void Tokens::fail_expected(std::string_view what, std::string_view hint) {
  const Token& found = peek();
  if (found.kind == Token::Kind::End) {
    base::Span{document_, taken_end_, taken_end_}.fail(
        ErrorCode::Syntax, fmt::format("expected {}, but the text ends", what), std::string(hint));
  }
  if (found.kind == Token::Kind::Stray) {
    found.span.fail(ErrorCode::Syntax, fmt::format("unexpected character '{}'", found.text),
                    "text goes in straight 'single quotes', and a name with symbols in \"double quotes\"");
  }
  // Quoted text is not repeated: it may be long, or a password.
  const bool quoted = found.kind == Token::Kind::Text || found.kind == Token::Kind::Quoted;
  found.span.fail(
      ErrorCode::Syntax,
      fmt::format("expected {}, but found {}", what, quoted ? "quoted text" : "'" + found.text + "'"),
      std::string(hint));
}

base::Span Tokens::since(const base::Span& start) const { return {document_, start.begin, taken_end_}; }

std::string_view Tokens::rest() const { return std::string_view(document_->text).substr(offset_); }

Token Tokens::take(Token::Kind kind, std::size_t length) {
  Token token{kind, std::string(rest().substr(0, length)), {document_, offset_, offset_ + length}};
  offset_ += length;
  return token;
}

void Tokens::skip_blanks() {
  while (!rest().empty()) {
    const base::Character character = base::first_character(rest());
    if (starts_with_comment(rest())) {
      offset_ += std::min(rest().find_first_of("\r\n"), rest().size());
    } else if (std::u32string_view(U" \t\r\n\f\u00A0").find(character.code) != std::u32string_view::npos) {
      offset_ += character.bytes;
    } else {
      return;
    }
  }
}

std::size_t Tokens::word_length() const {
  std::size_t length = 0;
  while (length < rest().size()) {
    const base::Character character = base::first_character(rest().substr(length));
    if (!base::is_letter(character.code) && !is_digit(character.code) && character.code != '_') break;
    length += character.bytes;
  }
  return length;
}

Token Tokens::scan_quoted(Token::Kind kind) {
  const std::string_view text = rest();
  const char quote = text[0];
  std::string content;
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == quote && !text.substr(++at).starts_with(quote)) {
      Token token = take(kind, at);
      token.text = std::move(content);
      return token;
    }
    content += text[at];
  }
  base::Span{document_, offset_, offset_ + 1}.fail(
      ErrorCode::Syntax, "this quote is never closed",
      fmt::format("end it with {0}; inside it, write {0}{0} for a quote", quote));
}

Token Tokens::scan_number() {
  const std::string_view text = rest();
  std::size_t end = after_digits(text, 0);
  // A point without a digit after it ends a rule.
  if (text.substr(end).starts_with('.') && digit_at(text, end + 1)) end = after_digits(text, end + 1);
  if (end + 1 < text.size() && (text[end] == 'e' || text[end] == 'E')) {
    const std::size_t digits = end + (text[end + 1] == '-' || text[end + 1] == '+' ? 2 : 1);
    if (digit_at(text, digits)) end = after_digits(text, digits);
  }
  return take(Token::Kind::Number, end);
}

Token Tokens::scan() {
  skip_blanks();
  const std::string_view text = rest();
  if (text.empty()) return take(Token::Kind::End, 0);
  if (text[0] == '\'') return scan_quoted(Token::Kind::Text);
  if (text[0] == '"') return scan_quoted(Token::Kind::Quoted);
  if (digit_at(text, 0)) return scan_number();
  if (const std::size_t length = word_length(); length > 0) return take(Token::Kind::Word, length);
  for (const std::string_view symbol : {"->", "!=", "<>", "<=", ">="}) {
    if (text.starts_with(symbol)) return take(Token::Kind::Symbol, symbol.size());
  }
  if (std::string_view("(){},;:.?=<>-+").find(text[0]) != std::string_view::npos) {
    return take(Token::Kind::Symbol, 1);
  }
  return take(Token::Kind::Stray, base::first_character(text).bytes);
}

void Tokens::rewind(std::size_t mark) {
  ahead_.clear();
  offset_ = taken_end_ = mark;
}

// The token must be the last that was scanned.
bool Tokens::is_start_of(const Token& token, std::string_view end) {
  const std::size_t blank = end.find(' ');
  if (!token.is(end.substr(0, blank))) return false;
  if (blank == std::string_view::npos) return true;
  const std::size_t after = offset_;
  skip_blanks();
  const bool follows = sql_only_length(rest()) == 0 && scan().is(end.substr(blank + 1));
  offset_ = after;
  return follows;
}

base::Span Tokens::sql(std::initializer_list<std::string_view> ends) {
  rewind(taken_end_);
  skip_blanks();
  const std::size_t begin = offset_;
  std::size_t end = begin;
  std::size_t cases = 0;
  for (std::size_t depth = 0; skip_blanks(), !rest().empty(); end = offset_) {
    if (const std::size_t length = sql_only_length(rest()); length > 0) {
      offset_ += length;
      continue;
    }
    const Token token = scan();
    // A word where a value must stand is a column, whatever it is called.
    const bool is_member = end > begin && document_->text[end - 1] == '.';
    const bool may_end = token.kind == Token::Kind::Symbol || (end > begin && cases == 0 && !is_member);
    if (!is_member && token.is("case")) ++cases;
    if (!is_member && token.is("end") && cases > 0) --cases;
    const bool is_end =
        may_end && std::ranges::any_of(ends, [&](std::string_view each) { return is_start_of(token, each); });
    if (token.is(";") || token.is("}") || (depth == 0 && (token.is(")") || is_end))) break;
    if (token.is("(")) ++depth;
    if (token.is(")")) --depth;
  }
  if (end == begin) {
    rewind(taken_end_);
    fail_expected("an expression", "write it as in SQL");
  }
  rewind(end);
  return {document_, begin, end};
}

bool starts_with_comment(std::string_view text) {
  if (!text.starts_with("#>")) return text.starts_with("--") || text.starts_with('#');
  text.remove_prefix(text.starts_with("#>>") ? 3 : 2);
  return !text.substr(std::min(text.find_first_not_of(' '), text.size())).starts_with("'{");
}

std::optional<std::string> sole_name(const base::Span& text) {
  Tokens tokens(text.document);
  tokens.rewind(text.begin);
  const Token first = tokens.next();
  const bool is_constant = first.is("true") || first.is("false") || first.is("null");
  return first.is_name() && !is_constant && first.span.end == text.end ? std::optional(first.text)
                                                                       : std::nullopt;
}

}  // namespace credence::lang
