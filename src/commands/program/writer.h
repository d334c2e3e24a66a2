// The syntax of solution programs: atoms, constants and rules, in either dialect.

#pragma once

#include <algorithm>
#include <map>
#include <set>

#include "catalog/system.h"
#include "credence/system.h"

namespace credence::commands::program {

using Words = std::vector<std::string>;

// The text of a logic program. The one place where names and values become its terms.
class Writer {
 public:
  Writer(const catalog::System& system, ProgramDialect dialect, bool by_rank)
      : system_(&system), dialect_(dialect), by_rank_(by_rank) {}

  [[nodiscard]] ProgramDialect dialect() const { return dialect_; }
  std::string constant(const Value& value);
  // The table's predicate; with an annotation, that of its annotated copy.
  std::string atom(catalog::TableId table, Words terms, std::string_view annotation = {});
  static std::string atom(const std::string& predicate, const Words& terms);
  // The ways in which the comparison has this truth value, null being a value that is neither less nor
  // greater.
  std::vector<Words> compare(const std::string& left, catalog::Comparison comparison,
                             const std::string& right, bool truth, bool numeric);
  // Whether numbers were compared directly though some are strings. The program must then be written again.
  [[nodiscard]] bool needs_ranks() const {
    return compared_ &&
           std::ranges::any_of(numbers_, [](const auto& each) { return each.first.starts_with('"'); });
  }

  void comment(std::string_view text);
  void line(const std::string& text) { text_ += text + "\n"; }
  void rule(const Words& head, const Words& body);
  // Each instance of the atom costs one, and a higher level comes first.
  void weak_constraint(const std::string& atom, int level);

  // Numbers that a solver cannot hold are strings, and then get their order from facts.
  std::string finish();

 private:
  const catalog::System* system_;
  ProgramDialect dialect_;
  bool by_rank_;
  std::string text_;
  std::map<catalog::TableId, std::string> predicates_;
  std::map<std::string, Value> numbers_;  // By their terms.
  bool compared_ = false;
  std::size_t ranks_used_ = 0;
};

Words operator+(Words first, const Words& second);

}  // namespace credence::commands::program
