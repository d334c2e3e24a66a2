#include "io/sources/databases/sqlite_schema.h"

#include <algorithm>
#include <cctype>

#include "base/names.h"

namespace credence::io {
namespace {

using Words = std::vector<std::string_view>;

// Words, quoted text and single characters, without blanks and comments.
Words words_of(std::string_view sql) {
  const auto is_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c >= 0x80; };
  Words words;
  while (!sql.empty()) {
    const auto through = [&](std::string_view closer, std::size_t from) {
      return std::min(sql.find(closer, from), sql.size()) + closer.size();
    };
    const bool is_comment = sql.starts_with("--") || sql.starts_with("/*");
    auto length = std::max<std::size_t>(
        static_cast<std::size_t>(std::ranges::find_if_not(sql, is_word) - sql.begin()), 1);
    if (is_comment) length = through(sql[0] == '-' ? "\n" : "*/", 2);
    if (std::string_view("'\"`[").find(sql[0]) != std::string_view::npos)
      length = through(sql[0] == '[' ? "]" : sql.substr(0, 1), 1);
    if (!is_comment && std::isspace(static_cast<unsigned char>(sql[0])) == 0)
      words.push_back(sql.substr(0, length));
    sql.remove_prefix(std::min(length, sql.size()));
  }
  return words;
}

Words::const_iterator closing(Words::const_iterator open, Words::const_iterator end) {
  int depth = 0;
  return std::find_if(open, end, [&](std::string_view word) {
    depth += static_cast<int>(word == "(") - static_cast<int>(word == ")");
    return depth == 0;
  });
}

// On one line. The order of an index does not bear on what is unique.
std::string text_of(Words::const_iterator first, Words::const_iterator end, DeclaredRule& rule) {
  std::string text;
  for (auto word = first; word < end; ++word) {
    if (base::same_name(*word, "asc") || base::same_name(*word, "desc")) continue;
    if (base::same_name(*word, "like")) rule.objection = "LIKE ignores case there, as ILIKE does here";
    if (word != first && std::prev(word)->end() != word->begin()) text += ' ';
    text += *word;
  }
  return text;
}

}  // namespace

std::vector<DeclaredRule> checks_in(std::string_view create_table) {
  const Words words = words_of(create_table);
  std::vector<DeclaredRule> checks;
  for (auto word = words.begin(); words.end() - word > 2; ++word) {
    if (!base::same_name(*word, "check") || word[1] != "(") continue;
    DeclaredRule& rule = checks.emplace_back(DeclaredRule{.is_check = true});
    rule.body = text_of(word + 2, closing(word + 1, words.end()), rule);
  }
  return checks;
}

DeclaredRule index_in(std::string_view create_index) {
  const Words words = words_of(create_index);
  const auto open = std::ranges::find(words, "(");
  const auto close = closing(open, words.end());
  DeclaredRule rule;
  if (close != words.end()) rule.body = text_of(open + 1, close, rule);
  if (words.end() - close > 2) rule.where = text_of(close + 2, words.end(), rule);
  return rule;
}

}  // namespace credence::io
