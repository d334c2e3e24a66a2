// Splits the text of a simple query into its statements, and those into words.

#pragma once

#include <string>
#include <vector>

namespace credence::server::pg {

struct Word {
  std::string text;  // Without its quotes, or else in lower case.
  bool is_quoted = false;
  std::size_t begin = 0;  // In the statement's text.
};

// One statement of what a client sent.
struct Statement {
  std::string text;
  std::size_t position = 0;  // How many characters come before it.
  std::vector<Word> words;

  // The head of a rule may be any word, such as `show`.
  [[nodiscard]] bool is_rules() const;
  // The query that it has from one word up to another, or to its end.
  [[nodiscard]] Statement part(std::size_t first, std::size_t end) const;
};

// At the semicolons outside quotes and comments. Empty statements are left out.
std::vector<Statement> split_statements(std::string_view text);

// Reads a statement from its start. What it does not expect is a syntax error.
class Words {
 public:
  explicit Words(const Statement& statement) : statement_(&statement) {}

  [[nodiscard]] bool at_end() const { return next_ == statement_->words.size(); }
  [[nodiscard]] std::size_t position() const { return next_; }
  [[nodiscard]] bool peek(std::string_view keyword) const;
  // The keywords may be several, with blanks between. It takes all or none.
  bool accept(std::string_view keywords);
  void expect(std::string_view keywords);
  void expect_end() const;
  std::string take();
  [[noreturn]] void fail() const;

 private:
  const Statement* statement_;
  std::size_t next_ = 0;
};

}  // namespace credence::server::pg
