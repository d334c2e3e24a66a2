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
  Writer(const catalog::System& system, ProgramDialect dialect, bool by_rank);

  [[nodiscard]] ProgramDialect dialect() const { return dialect_; }
  std::string constant(const Value& value);
  // That of its stored rows. It depends on the system alone.
  [[nodiscard]] const std::string& predicate(catalog::TableId table) const { return predicates_[table]; }
  // Another predicate for the table, which ends in the word unless some table's does.
  [[nodiscard]] std::string predicate(catalog::TableId table, const std::string& word) const;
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
  // Each instance of the first atom costs one, and a higher level comes first.
  void weak_constraint(const Words& body, std::size_t level);
  [[nodiscard]] bool has_costs() const { return has_costs_; }
  [[nodiscard]] bool has_disjunction() const { return has_disjunction_; }

  // Numbers that a solver cannot hold are strings, and then get their order from facts.
  std::string finish();

 private:
  ProgramDialect dialect_;
  bool by_rank_;
  std::string text_;
  std::vector<std::string> predicates_;
  std::set<std::string> taken_;           // Those of the tables.
  std::map<std::string, Value> numbers_;  // By their terms.
  bool compared_ = false;
  bool has_costs_ = false;
  bool has_disjunction_ = false;
  std::size_t ranks_used_ = 0;
};

Words operator+(Words first, const Words& second);
// X1, X2 and so on.
Words numbered_variables(std::size_t count);

}  // namespace credence::commands::program
