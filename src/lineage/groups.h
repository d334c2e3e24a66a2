// The groups that have disputed rows. The engine has aggregated their settled rows, and only the others are
// here.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <map>
#include <memory>

#include "base/fraction.h"
#include "lineage/cases.h"
#include "lineage/formulas.h"

namespace credence::lineage {

// How an aggregate follows from its settled part and the other values.
struct Measure {
  enum class Kind : std::uint8_t { Count, Sum, Min, Max, Other };

  Kind kind = Kind::Other;
  bool is_distinct = false;
  algebra::Expr call;  // Over slots, which stand for the columns of the members.
};

// The groups of one aggregation. Aggregates are known by their position among its outputs.
struct Aggregation {
  algebra::Construct construct;
  std::map<std::size_t, Measure> measures;
  std::map<std::size_t, types::Cells> settled;    // A value for each group.
  std::map<std::size_t, types::Cells> arguments;  // One for each disputed row, unless it is a count of rows.
  std::vector<Literal> lineages;                  // Of those rows.
  Traced members;                                 // All rows of these groups, and then their group's number.
};

struct Group {
  const Aggregation* aggregation = nullptr;
  std::size_t position = 0;  // Among the settled values.
  std::size_t first = 0;     // Its disputed rows.
  std::size_t end = 0;
  Literal exists = repair::kTrue;

  [[nodiscard]] Value settled(std::size_t aggregate) const {
    return aggregation->settled.at(aggregate).value(position);
  }
};

// A count or a sum in whole units, so that adding never rounds.
struct Total {
  Type type;
  int exponent = 0;              // Of two, for the unit of a double.
  std::optional<Exact> settled;  // Empty for null.
  std::vector<repair::Weighted> terms;
  std::vector<bool> has_value;      // For each term.
  Literal defined = repair::kTrue;  // That its group exists and it is not null.

  [[nodiscard]] Value value_of(const Exact& units) const;
  // Given the truth of its terms.
  [[nodiscard]] Value value_at(std::span<const std::uint8_t> truth) const;
};

// A value that an aggregate sees in the solutions that make the literal true.
struct Contribution {
  Literal literal = repair::kTrue;
  Value value;
};

class Groups {
 public:
  explicit Groups(Formulas& formulas) : formulas_(&formulas) {}

  [[nodiscard]] Formulas& formulas() const { return *formulas_; }

  Aggregation& add_aggregation(algebra::Construct construct) {
    return aggregations_.emplace_back(Aggregation{.construct = std::move(construct)});
  }
  // Numbers for so many groups. Returns the one before the first.
  std::int64_t reserve(std::size_t count) {
    return std::exchange(last_, last_ + static_cast<std::int64_t>(count));
  }
  void define(std::int64_t number, const Group& group) { groups_[number] = group; }
  [[nodiscard]] Group at(std::int64_t number) const { return groups_.at(number); }

  // Of a count or a sum. Nothing if it meets NaN or an infinity.
  std::optional<Total> total(const Group& group, std::size_t aggregate);
  // Of a min or a max: the distinct values that beat the settled one, the winner first.
  std::vector<Contribution> challengers(const Group& group, std::size_t aggregate);
  // How many of the first challengers a solution can lack together.
  std::size_t most_avoidable(std::span<const Contribution> challengers);
  // The circuit's sum, the same for the same terms. It is 0 if they all weigh nothing.
  Literal sum_of(std::span<const repair::Weighted> terms);
  // For `repair::Level`.
  std::size_t new_quantity() { return ++quantities_; }
  // A long one is prepared only once.
  std::shared_ptr<repair::Objective> objective(std::vector<Literal> literals);

 private:
  std::vector<Contribution> merged(std::vector<Contribution> sorted);

  Formulas* formulas_;
  std::deque<Aggregation> aggregations_;
  absl::flat_hash_map<std::int64_t, Group> groups_;
  std::int64_t last_ = 0;
  std::size_t quantities_ = 0;
  std::map<std::vector<std::pair<Literal, Exact>>, Literal> sums_;
  std::map<std::vector<Literal>, std::shared_ptr<repair::Objective>> objectives_;
};

bool is_null(const Value& value);
// For two values of one type, as in SQL, where NaN is the greatest double.
bool precedes(const Value& a, const Value& b);

// Nothing unless it is a finite number.
std::optional<base::Fraction> fraction_of(const Value& number);

}  // namespace credence::lineage
