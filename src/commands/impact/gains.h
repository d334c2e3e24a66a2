// How much narrower a query's results are among the solutions that settle a conflict in one way. A way is a
// literal, and it bears only on the formulas that share a component with it, so each formula meets only a
// few.

#pragma once

#include <absl/container/flat_hash_map.h>

#include "algebra/query.h"
#include "commands/impact/long_ratios.h"

namespace credence::commands {

// A whole number of some unit, or else a double. The other part is zero.
struct Amount {
  repair::Exact units;
  double real = 0;

  Amount& operator+=(const Amount& other) {
    units += other.units;
    real += other.real;
    return *this;
  }
  friend Amount operator-(const Amount& a, const Amount& b) { return {a.units - b.units, a.real - b.real}; }
  friend bool operator<(const Amount& a, const Amount& b) { return a.units < b.units || a.real < b.real; }
};

struct Gains {
  // A part of a way's gain that is only known from above.
  struct Estimate {
    Amount amount;
    Amount whole;                      // The width of the groups.
    std::vector<std::int64_t> groups;  // By position.
  };

  std::string column;  // Empty for the disputed answers.
  Type type{TypeKind::Integer};
  bool counts_cells = false;
  Amount total;
  std::vector<Amount> by_way;
  std::map<std::size_t, Estimate> estimates;  // By way.
  lineage::Symbolic values;                   // Each group's position and value, for making estimates exact.

  [[nodiscard]] Value value_of(const Amount& amount) const;
  // Replaces the way's estimate, if it has one, by the exact gain.
  void make_exact(answer::Reasoner& reasoner, std::size_t way, repair::Literal literal);
};

class Narrowing {
 public:
  // Each literal must hold in some solution.
  Narrowing(answer::Reasoner& reasoner, std::vector<repair::Literal> literals);

  // The answers that stop being disputed, given the lineage of each that is.
  Gains of_answers(std::span<const repair::Literal> lineages);
  // The width that the range loses, over the groups with these keys.
  Gains of_range(const algebra::RangeColumn& range, const types::Batch& keys);

 private:
  // The positions of those that share a component with the literals.
  std::vector<std::size_t> bearing_on(std::span<const repair::Literal> literals);
  void add_total(const lineage::Total& total, Gains& gains);
  void add_long_ratios(std::span<const LongRatio> ratios, Gains& gains);
  void add_cases(const lineage::Fetched& cases, std::size_t first, std::size_t end, Gains& gains);

  answer::Reasoner* reasoner_;
  std::vector<repair::Literal> literals_;
  absl::flat_hash_map<repair::Index, std::vector<std::size_t>> by_component_;
};

// For each range that the query shows, and last for its disputed answers.
std::vector<Gains> gains_of(answer::Reasoner& reasoner, const algebra::Query& query,
                            std::vector<repair::Literal> ways);

}  // namespace credence::commands
