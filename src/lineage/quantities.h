// Reads arithmetic on counts and sums as a ratio of two linear forms over disputed rows. `round(avg(x), 2)`
// is the ratio of a sum to a count, and then a step that rounds it.
#pragma once

#include <map>
#include <optional>

#include "lineage/groups.h"
#include "lineage/rounding.h"
#include "lineage/symbolic.h"

namespace credence::lineage {

struct Linear {
  std::map<Literal, Fraction> factors;  // For sums of the circuit.
  Fraction constant;

  [[nodiscard]] Linear times(const Fraction& factor) const;
  [[nodiscard]] Linear plus(const Linear& other) const;
  // What makes all its numbers whole. Positive.
  [[nodiscard]] Exact common_denominator() const;
  // No solution gives it a value outside.
  [[nodiscard]] Interval range(const repair::Circuit& circuit) const;
  bool operator==(const Linear&) const = default;
};

// That the form is above zero, or at least zero.
Literal is_positive(repair::Circuit& circuit, const Linear& form, bool strictly,
                    std::optional<repair::Level> level = {});

// SQL's value is the steps, applied to a number that is within `error` of the ratio.
struct Quantity {
  Linear numerator;
  Linear denominator{{}, 1};  // It is 1, or has sums and is positive wherever the quantity is defined.
  double error = 0;
  std::vector<Step> steps;
  Literal defined = repair::kTrue;  // That the value is not null.
  double magnitude = 0;             // The value is no further from zero.
  int scale = 0;                    // Where it is an operand of a quotient: its digits after the point.
  bool is_double = false;
  bool rounds_doubles = false;  // Floating-point arithmetic is among the causes of `error`.
  bool is_zero_if_null = false;

  [[nodiscard]] bool is_linear() const { return steps.empty() && error == 0 && denominator.factors.empty(); }
  [[nodiscard]] bool is_constant() const { return is_linear() && numerator.factors.empty(); }
  [[nodiscard]] bool has_long_sum(const repair::Circuit& circuit) const;
  // No solution has a ratio that is nearer to the value than this, without being equal to it.
  [[nodiscard]] Fraction distance_around(const Fraction& value, const repair::Circuit& circuit) const;
};

std::optional<Quantity> quantity_of(const Value& number);
std::optional<Quantity> difference(const Quantity& a, const Quantity& b);

// Whether it computes on counts and sums only with what `Quantities` can read.
bool is_arithmetic(const algebra::Expr& expr);

// Reads expressions whose slots stand for the columns of some rows.
class Quantities {
 public:
  Quantities(Groups& groups, const types::Batch& rows) : groups_(&groups), rows_(&rows) {}

  // Nothing if it has no such form on that row, as with a product of two sums.
  std::optional<Quantity> read(const algebra::Expr& expr, std::size_t row);
  [[nodiscard]] Value value_of(const algebra::Expr& leaf, std::size_t row) const;
  [[nodiscard]] std::int64_t group_of(const algebra::Expr& node, std::size_t row) const {
    return std::get<std::int64_t>(value_of(Varying::in(node).group, row));
  }
  // Of the nodes' groups, the one with the fewest disputed rows. One of them must have some.
  [[nodiscard]] std::int64_t smallest_group(const algebra::Exprs& nodes, std::size_t row) const;

 private:
  std::optional<Quantity> of_total(std::int64_t number, std::size_t aggregate);
  std::optional<Quantity> of_function(const std::string& name, const algebra::Exprs& args, std::size_t row);
  std::optional<Quantity> quotient(const Quantity& dividend, const Quantity& divisor);
  Fraction least_value(const Linear& form, Literal condition, const Fraction& margin);
  [[nodiscard]] std::optional<Quantity> unless_equal(Quantity value, const Quantity& other) const;

  Groups* groups_;
  const types::Batch* rows_;
  std::map<std::pair<std::int64_t, std::size_t>, std::optional<Quantity>> totals_;
};

}  // namespace credence::lineage
