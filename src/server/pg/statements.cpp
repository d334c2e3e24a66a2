#include "server/pg/statements.h"

#include <algorithm>

#include "server/choices.h"
#include "server/pg/messages.h"

namespace credence::server::pg {

namespace {

bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '.' ||
         static_cast<unsigned char>(c) >= 0x80;
}

std::size_t comment_length(std::string_view text) {
  if (text.starts_with("--")) return std::min(text.find_first_of("\r\n"), text.size());
  std::size_t at = 0;
  for (int depth = 0; at < text.size() && (depth > 0 || (at == 0 && text.starts_with("/*")));) {
    const int change =
        static_cast<int>(text.substr(at, 2) == "/*") - static_cast<int>(text.substr(at, 2) == "*/");
    depth += change;
    at += change == 0 ? 1 : 2;
  }
  return at;
}

// Of quoted text or a quoted name at the start, whose content goes to `word`; 0 if there is none.
std::size_t quoted_length(std::string_view text, std::string& word) {
  if (text.starts_with('$')) {
    const auto end =
        static_cast<std::size_t>(std::ranges::find_if_not(text.substr(1), is_word_character) - text.begin());
    if (end == text.size() || text[end] != '$' || std::isdigit(static_cast<unsigned char>(text[1])) != 0)
      return 0;
    const std::size_t close = std::min(text.find(text.substr(0, end + 1), end + 1), text.size());
    word = text.substr(end + 1, close - end - 1);
    return std::min(close + end + 1, text.size());
  }
  const bool escapes = text.starts_with("e'") || text.starts_with("E'");
  std::size_t at = escapes ? 1 : 0;
  const char quote = text[at];
  if (quote != '\'' && quote != '"') return 0;
  for (++at; at < text.size(); ++at) {
    const bool pairs = at + 1 < text.size() &&
                       ((escapes && text[at] == '\\') || (text[at] == quote && text[at + 1] == quote));
    if (!pairs && text[at] == quote) return at + 1;
    const std::size_t letter =
        pairs && text[at] == '\\' ? std::string_view("bfnrt").find(text[at + 1]) : std::string_view::npos;
    at += pairs ? 1 : 0;
    word += letter == std::string_view::npos ? text[at] : std::string_view("\b\f\n\r\t")[letter];
  }
  return at;
}

std::size_t count_characters(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](unsigned char c) { return (c & 0xC0U) != 0x80U; }));
}

// Returns its length.
std::size_t take_word(std::string_view whole, std::size_t begin, Statement& statement) {
  const std::string_view text = whole.substr(begin);
  Word& word = statement.words.emplace_back(Word{.begin = begin});
  std::size_t length = quoted_length(text, word.text);
  word.is_quoted = length > 0;
  if (length == 0) {
    length = std::max<std::size_t>(
        static_cast<std::size_t>(std::ranges::find_if_not(text, is_word_character) - text.begin()), 1);
    word.text = lowered(std::string(text.substr(0, length)));
  }
  return length;
}

}  // namespace

bool Statement::is_rules() const {
  return std::ranges::any_of(words, [&](const Word& word) { return text.compare(word.begin, 2, ":-") == 0; });
}

Statement Statement::part(std::size_t first, std::size_t end) const {
  const auto offset = [&](std::size_t word) { return word < words.size() ? words[word].begin : text.size(); };
  return {.text = text.substr(offset(first), offset(end) - offset(first)),
          .position = position + count_characters(std::string_view(text).substr(0, offset(first)))};
}

bool Words::peek(std::string_view keyword) const {
  return !at_end() && !statement_->words[next_].is_quoted && statement_->words[next_].text == keyword;
}

bool Words::accept(std::string_view keywords) {
  Words ahead = *this;
  for (; !keywords.empty(); ++ahead.next_) {
    const std::string_view first = keywords.substr(0, keywords.find(' '));
    if (!ahead.peek(first)) return false;
    keywords.remove_prefix(std::min(first.size() + 1, keywords.size()));
  }
  *this = ahead;
  return true;
}

void Words::expect(std::string_view keywords) {
  if (!accept(keywords)) fail();
}

void Words::expect_end() const {
  if (!at_end()) fail();
}

std::string Words::take() {
  if (at_end()) fail();
  return statement_->words[next_++].text;
}

void Words::fail() const {
  throw Fault("42601",
              at_end() ? "syntax error at end of input"
                       : "syntax error at or near \"" + statement_->words[next_].text.substr(0, 100) + '"');
}

std::vector<Statement> split_statements(std::string_view text) {
  std::vector<Statement> statements;
  for (std::size_t position = 0; !text.empty();) {
    Statement statement{.position = position};
    std::size_t at = 0;
    while (at < text.size() && text[at] != ';') {
      const std::size_t blank =
          std::isspace(static_cast<unsigned char>(text[at])) != 0 ? 1 : comment_length(text.substr(at));
      at += blank > 0 ? blank : take_word(text, at, statement);
    }
    statement.text = text.substr(0, at);
    position += 1 + count_characters(statement.text);
    text.remove_prefix(std::min(at + 1, text.size()));
    if (!statement.words.empty()) statements.push_back(std::move(statement));
  }
  return statements;
}

}  // namespace credence::server::pg
