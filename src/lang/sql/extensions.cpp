#include "lang/sql/extensions.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "base/unicode.h"

namespace credence::lang::sql {

namespace {

// The control character keeps it apart from the names that people give.
constexpr std::string_view kQualifyWindow = "\x01qualify";

struct Word {
  std::string text;  // Folded.
  std::size_t begin = 0;
  std::size_t end = 0;
};

std::vector<Word> words_of(const std::string& text) {
  const auto tokens = scan_tokens(text, [](const PgQueryError* /*error*/) {});
  std::vector<Word> words;
  for (const PgQuery__ScanToken* token : std::span(tokens->tokens, tokens->n_tokens)) {
    if (token->token == PG_QUERY__TOKEN__SQL_COMMENT || token->token == PG_QUERY__TOKEN__C_COMMENT) continue;
    const auto begin = static_cast<std::size_t>(token->start);
    const std::size_t end =
        std::min(static_cast<std::size_t>(std::max(token->end, token->start)), text.size());
    words.push_back({base::fold_case(std::string_view(text).substr(begin, end - begin)), begin, end});
  }
  const std::size_t end = words.empty() ? 0 : words.back().end;
  words.push_back({";", end, end});
  return words;
}

bool ends_clause(const std::string& word) {
  static const std::set<std::string> all{")",     ";",      "except", "fetch", "for",   "intersect",
                                         "limit", "offset", "order",  "union", "window"};
  return all.contains(word);
}

// After one of these, `qualify` is a name.
bool expects_operand(const std::string& word) {
  static const std::set<std::string> all{"and",     "as",     "between", "by",   "case",  "distinct", "else",
                                         "from",    "having", "join",    "like", "not",   "on",       "or",
                                         "qualify", "select", "then",    "when", "where", "with"};
  return all.contains(word) || word.find_first_not_of("(,.+-*/<>=~!%^|:") == std::string::npos;
}

class Respeller {
 public:
  explicit Respeller(const std::string& text) : text_(&text), words_(words_of(text)) {}

  Respelt run() {
    for (std::size_t i = 0; i < words_.size(); ++i) {
      const std::string& word = words_[i].text;
      if (ends_clause(word) && (i == 0 || words_[i - 1].text != ".")) end_condition(words_[i]);
      if (word == "(") levels_.emplace_back();
      if (word == ")" && levels_.size() > 1) levels_.pop_back();
      if (word == "select") levels_.back() = {};
      if (word == "from") levels_.back().has_from = true;
      if (word == "window") levels_.back().has_windows = true;
      if (is_all(i)) replace(words_[i], "$0 ");
      if (word == "try_cast" && words_[i + 1].text == "(") replace(words_[i], "cast");
      if (is_qualify(i)) start_condition(words_[i]);
    }
    made_.text += text_->substr(copied_);
    return std::move(made_);
  }

 private:
  struct Level {
    bool has_from = false;
    bool has_windows = false;
    bool is_in_condition = false;
  };

  [[nodiscard]] bool is_all(std::size_t i) const {
    static const std::set<std::string> others{"asc", "desc", "having", "nulls", "qualify"};
    return i > 1 && words_[i].text == "all" && words_[i - 1].text == "by" &&
           (words_[i - 2].text == "group" || words_[i - 2].text == "order") &&
           (ends_clause(words_[i + 1].text) || others.contains(words_[i + 1].text));
  }

  [[nodiscard]] bool is_qualify(std::size_t i) const {
    static const std::set<std::string> after_alias{",",       "cross", "full",  "group",   "having",
                                                   "inner",   "join",  "left",  "natural", "on",
                                                   "qualify", "right", "using", "where"};
    return words_[i].text == "qualify" && levels_.back().has_from && !levels_.back().is_in_condition &&
           !expects_operand(words_[i - 1].text) && !ends_clause(words_[i + 1].text) &&
           !after_alias.contains(words_[i + 1].text);
  }

  void replace(const Word& word, std::string_view by) {
    made_.text += text_->substr(copied_, word.begin - copied_);
    made_.anchors.emplace_back(made_.text.size(), word.begin);
    made_.text += by;
    made_.anchors.emplace_back(made_.text.size(), copied_ = word.end);
  }

  void start_condition(const Word& word) {
    replace(word, std::string(levels_.back().has_windows ? "," : "window") + " \"" +
                      std::string(kQualifyWindow) + "\" as (partition by (");
    levels_.back().is_in_condition = true;
  }

  void end_condition(const Word& word) {
    if (!std::exchange(levels_.back().is_in_condition, false)) return;
    word.text == "window" ? replace(word, ")),") : replace({"", word.begin, word.begin}, ")) ");
  }

  const std::string* text_;
  std::vector<Word> words_;
  std::vector<Level> levels_{{}};  // By depth of parentheses.
  std::size_t copied_ = 0;
  Respelt made_;
};

}  // namespace

std::size_t Respelt::origin_of(std::size_t offset) const {
  const auto next =
      std::ranges::upper_bound(anchors, offset, {}, &std::pair<std::size_t, std::size_t>::first);
  if (next == anchors.begin()) return offset;
  const std::size_t found = std::prev(next)->second + (offset - std::prev(next)->first);
  return next == anchors.end() ? found : std::min(found, next->second);
}

Respelt with_extensions_respelt(const std::string& text) { return Respeller(text).run(); }

const Node* qualify_condition(const SelectNode& node) {
  for (const Node* each : Nodes(node.window_clause, node.n_window_clause)) {
    if (each->window_def->name == kQualifyWindow && each->window_def->n_partition_clause == 1)
      return each->window_def->partition_clause[0];
  }
  return nullptr;
}

bool stands_for_all(const Node& node) {
  return node.node_case == PG_QUERY__NODE__NODE_PARAM_REF && node.param_ref->number == 0;
}

}  // namespace credence::lang::sql
