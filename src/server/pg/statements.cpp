#include "server/pg/statements.h"

#include <algorithm>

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
  for (++at; at < text.size(); word += text[at++]) {
    const bool pairs = at + 1 < text.size() &&
                       ((escapes && text[at] == '\\') || (text[at] == quote && text[at + 1] == quote));
    if (!pairs && text[at] == quote) return at + 1;
    at += pairs ? 1 : 0;
  }
  return at;
}

// Returns its length.
std::size_t take_token(std::string_view text, Statement& statement) {
  constexpr std::size_t kMostWords = 32;
  std::string word;
  std::size_t length = quoted_length(text, word);
  if (length == 0) {
    length = std::max<std::size_t>(
        static_cast<std::size_t>(std::ranges::find_if_not(text, is_word_character) - text.begin()), 1);
    for (const char c : text.substr(0, length))
      word += static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    statement.names_catalog = statement.names_catalog || word.starts_with("pg_catalog.pg_");
  }
  if (statement.words.size() < kMostWords) statement.words.push_back(std::move(word));
  return length;
}

}  // namespace

std::vector<Statement> split_statements(std::string_view text) {
  std::vector<Statement> statements;
  for (std::size_t position = 0; !text.empty();) {
    Statement statement{.position = position};
    std::size_t at = 0;
    while (at < text.size() && text[at] != ';') {
      const std::size_t blank =
          std::isspace(static_cast<unsigned char>(text[at])) != 0 ? 1 : comment_length(text.substr(at));
      at += blank > 0 ? blank : take_token(text.substr(at), statement);
    }
    statement.text = text.substr(0, at);
    position += 1 + static_cast<std::size_t>(std::ranges::count_if(
                        statement.text, [](unsigned char c) { return (c & 0xC0U) != 0x80U; }));
    text.remove_prefix(std::min(at + 1, text.size()));
    if (!statement.words.empty()) statements.push_back(std::move(statement));
  }
  return statements;
}

}  // namespace credence::server::pg
