// Reads arithmetic on counts and sums as a ratio of two linear forms over disputed rows. `round(avg(x), 2)`
// is the ratio of a sum to a count, and then a step that rounds it.
#pragma once

#include <map>
#include <optional>

#include "base/fraction.h"
#include "lineage/groups.h"
#include "lineage/symbolic.h"

namespace credence::lineage {

using base::Fraction;

struct Linear {
  std::map<Literal, Fraction> factors;  // For sums of the circuit.
  Fraction constant;

  [[nodiscard]] Linear times(const Fraction& factor) const;
  [[nodiscard]] Linear plus(const Linear& other) const;
  // What makes all its numbers whole. Positive.
  [[nodiscard]] Exact common_denominator() const;
  bool operator==(const Linear&) const = default;
};

// That the form is above zero, or at least zero.
Literal is_positive(repair::Circuit& circuit, const Linear& form, bool strictly,
                    std::optional<repair::Level> level = {});

// A monotone function.
struct Step {
  enum class Kind : std::uint8_t {
    Affine,
    Quotient,  // As SQL rounds one of decimals: to about sixteen digits, and to at most twenty after the
               // point.
    // These four round to a multiple of `factor`.
    Nearest,
    TowardsZero,
    Down,
    Up,
    Rising,  // Nothing more is known.
  };

  Kind kind = Kind::Affine;
  Fraction factor = 1;
  Fraction offset;
};

struct Quantity {
  Linear numerator;
  Linear denominator{{}, 1};  // It is 1, or has sums and is positive wherever the quantity is defined.
  std::vector<Step> steps;
  Literal defined = repair::kTrue;  // That it is not null.
  bool is_double = false;
  bool is_rough = false;  // It leaves out the rounding of a quotient.
  bool is_zero_if_null = false;

  [[nodiscard]] bool is_linear() const { return steps.empty() && denominator.factors.empty(); }
  [[nodiscard]] bool is_constant() const { return is_linear() && numerator.factors.empty(); }
  [[nodiscard]] bool has_long_sum(const repair::Circuit& circuit) const;
  // SQL computes it only up to rounding. Then it stands in for SQL's value only where the cases are too many
  // to list.
  [[nodiscard]] bool is_approximate() const { return is_double || is_rough; }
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
  [[nodiscard]] std::optional<Quantity> unless_equal(Quantity value, const Quantity& other) const;

  Groups* groups_;
  const types::Batch* rows_;
  std::map<std::pair<std::int64_t, std::size_t>, std::optional<Quantity>> totals_;
};

}  // namespace credence::lineage
