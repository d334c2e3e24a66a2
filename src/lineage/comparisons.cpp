#include "lineage/comparisons.h"

#include <algorithm>
#include <ranges>

#include "algebra/transform.h"
#include "base/assert.h"
#include "base/shortcut.h"
#include "lineage/ratios.h"
#include "lineage/splitting.h"
#include "types/value_text.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::Op;
using algebra::Range;
using algebra::Select;

namespace {

// A quantity that is compared with constants. One side of the comparison is the same on all the rows that
// give it the same leaves.
struct Side {
  std::optional<Quantity> quantity;
  bool is_exact_at_zero = false;  // SQL's value is zero wherever the ratio is.
  std::size_t number = 0;
  std::size_t uses = 0;
  bool has_sought_ends = false;
  std::optional<Interval> ends;  // Of the ratio.
};

// The comparison on one row, as thresholds on the ratio of one side: for "at least", and for "above".
struct Reading {
  Side* side = nullptr;  // Null if the comparison is null in every solution.
  std::array<Threshold, 2> thresholds;
};

// Quotients by one divisor are equal if their dividends are, since they then keep the same digits.
bool round_alike(const Quantity& a, const Quantity& b) {
  const auto is_quotient = [](const Quantity& each) {
    return each.error == 0 && each.steps.size() == 1 && each.steps.front().kind == Step::Kind::Quotient &&
           each.steps.front().scale <= quotient_digits(exactly(each.magnitude));
  };
  return is_quotient(a) && is_quotient(b) && !a.denominator.factors.empty() && a.denominator == b.denominator;
}

// Ratios of whole numbers lie apart, so a narrow band holds at most one that a solution can have. If SQL's
// verdict on that one is known, it says on which side of it the threshold lies.
std::optional<Threshold> across_band(const Side& side, const Quantity& quantity, const Threshold& output,
                                     const Threshold& nominal, const Interval& band,
                                     const repair::Circuit& circuit) {
  const auto is_alone = [&](const Fraction& ratio) {
    return quantity.distance_around(ratio, circuit) > band.high - band.low;
  };
  const Fraction only = is_alone(nominal.value) ? nominal.value : simplest_in(band);
  if (quantity.distance_around(0, circuit) * only.denominator() > quantity.denominator.common_denominator())
    return nominal;  // No ratio has so large a denominator.
  if (!is_alone(only)) return std::nullopt;
  const Interval values =
      side.is_exact_at_zero && only.sign() == 0 ? Interval() : image(only, quantity.error, quantity.steps);
  if (output.holds_of(values.low) != output.holds_of(values.high)) return std::nullopt;
  return Threshold{only, output.holds_of(values.low) == nominal.is_negated, nominal.is_negated};
}

// The comparison on the distinct values of its leaves, where some group is not constant.
class Comparer {
 public:
  Comparer(Groups& groups, const Symbolic& rows)
      : groups_(&groups), circuit_(&groups.formulas().circuit()), rows_(&rows) {
    const Expr& comparison = rows.columns.back();
    for (const Expr& side : comparison->args) sides_.push_back(over_leaves(side, leaves_));
    slots_ = {algebra::slots_in(sides_[0]), algebra::slots_in(sides_[1])};
    // The engine has the last word on a side that is constant on a row.
    for (const Expr& side : comparison->args) {
      const Expr& number = side->op == Op::Align ? side->args[0] : side;
      plain_values_.push_back(varies(side) ? call(Op::Case, {is_constant(side), as_settled(number)})
                                           : algebra::constant(false));
    }
    Select open{.distinct = true};
    const Exprs stored = open.add(rows.stored.rows).columns();
    open.where = {call(Op::Not, {algebra::fill_slots(is_constant(comparison), stored)})};
    open.outputs = filled(algebra::concat(leaves_, plain_values_), stored);
    open_ =
        groups.formulas().engine().fetch(algebra::sorted(algebra::relation(std::move(open)), leaves_.size()));
  }

  // The groups whose cases must be listed before it is an inequality on every row.
  std::set<std::int64_t> obstacles() {
    std::set<std::int64_t> found;
    const Exprs nodes = varying_in(sides_);
    for (std::size_t row = 0; row < open_.size; ++row) {
      const std::optional<Reading> reading = read(row);
      if (!reading) found.insert(quantities_.smallest_group(nodes, row));
      readings_.push_back(reading.value_or(Reading()));
    }
    return found;
  }

  Symbolic decided(bool only_true) {
    std::vector<std::uint32_t> picked;
    types::Cells truths({TypeKind::Boolean});
    std::vector<Literal> lineages;
    for (std::uint32_t row = 0; row < open_.size; ++row) {
      const auto add = [&](const Value& truth, Literal when) {
        if (when == repair::kFalse) return;
        picked.push_back(row);
        truths.push(truth);
        lineages.push_back(when);
      };
      const Literal defined = circuit_->both(quantity_of_side(side_at(0, row)).defined,
                                             quantity_of_side(side_at(1, row)).defined);
      const Literal holds = defined == repair::kFalse ? repair::kFalse : outcome(readings_[row]);
      add(true, circuit_->both(defined, holds));
      if (only_true) continue;
      add(false, circuit_->both(defined, -holds));
      add(Null(), -defined);
    }
    types::Batch results = gathered(open_, picked);
    results.columns.resize(leaves_.size(), types::Cells({}));
    results.columns.push_back(std::move(truths));
    return joined(groups_->formulas().upload(std::move(results), lineages));
  }

 private:
  Side& side_at(std::size_t position, std::size_t row) {
    std::string key(1, static_cast<char>(position));
    for (const std::size_t leaf : slots_.at(position)) key += to_string(open_.columns[leaf].value(row)) + ",";
    const auto [side, is_new] = known_.try_emplace(std::move(key));
    if (!is_new) return side->second;
    const Exprs nodes = varying_in({&sides_[position], 1});
    const bool is_plain = !nodes.empty() && std::ranges::all_of(nodes, [&](const Expr& node) {
      return quantities_.group_of(node, row) == 0;
    });
    side->second.quantity = is_plain ? quantity_of(open_.columns[leaves_.size() + position].value(row))
                                     : quantities_.read(sides_[position], row);
    return side->second;
  }

  [[nodiscard]] Op op() const { return rows_->columns.back()->op; }
  [[nodiscard]] bool is_equality() const { return op() == Op::Equal || op() == Op::NotEqual; }
  // Whether the comparison is made of "at least" for 0, and of "above" for 1.
  [[nodiscard]] bool needs(std::size_t strictly) const {
    return is_equality() || (op() == Op::Greater || op() == Op::LessEqual) == (strictly == 1);
  }

  // Nothing if the comparison is no inequality on that row, or if rounding could change its outcome.
  std::optional<Reading> read(std::size_t row) {
    groups_->formulas().space().budget().check();
    Side& first = side_at(0, row);
    Side& second = side_at(1, row);
    if (!first.quantity || !second.quantity) return std::nullopt;
    const Quantity& left = *first.quantity;
    const Quantity& right = *second.quantity;
    if (left.defined == repair::kFalse || right.defined == repair::kFalse) return Reading();

    Reading reading{&first,
                    {Threshold{right.numerator.constant, false}, Threshold{right.numerator.constant, true}}};
    if (left.is_constant() && !right.is_constant()) {
      reading = {
          &second,
          {Threshold{left.numerator.constant, true, true}, Threshold{left.numerator.constant, false, true}}};
    } else if (!right.is_constant()) {
      Side& gap =
          gaps_.emplace_back(Side{algebra::alike(sides_[0], sides_[1]) ? Quantity() : difference(left, right),
                                  round_alike(left, right)});
      if (!gap.quantity) return std::nullopt;
      gap.quantity->defined = circuit_->both(left.defined, right.defined);
      reading = {&gap, {Threshold{0, false}, Threshold{0, true}}};
    }
    for (std::size_t strictly = 0; strictly < 2; ++strictly) {
      if (!needs(strictly)) continue;
      const std::optional<Threshold> found = on_ratio(*reading.side, reading.thresholds.at(strictly));
      if (!found) return std::nullopt;
      reading.thresholds.at(strictly) = *found;
    }
    return reading;
  }

  static const Quantity& quantity_of_side(const Side& side) {
    if (!side.quantity) base::fail_assertion("a comparison without obstacles is one of quantities");
    return *side.quantity;
  }

  // The threshold on the exact ratio that says the same, in every solution, as this one on SQL's value.
  std::optional<Threshold> on_ratio(Side& side, const Threshold& output) {
    const Quantity& quantity = quantity_of_side(side);
    const std::optional<Preimage> found = preimage(output, quantity.error, quantity.steps);
    if (!found || !found->band) return found ? std::optional(found->threshold) : std::nullopt;
    const Interval& band = *found->band;
    if (auto exact = across_band(side, quantity, output, found->threshold, band, *circuit_)) return exact;
    // Listing a short sum costs less than looking for its ends.
    if (quantity.has_long_sum(*circuit_)) find_ends(side);
    if (!side.ends) return std::nullopt;
    const bool is_outside = band.high < side.ends->low || band.low > side.ends->high;
    // SQL adds doubles in any order, and so leaves the last digits open. Away from the ends, the comparison
    // holds in some solutions and fails in others whatever those digits are, and the exact ratio stands in
    // for them.
    const bool is_within =
        quantity.rounds_doubles && !is_equality() && band.low > side.ends->low && band.high < side.ends->high;
    return is_outside || is_within ? std::optional(found->threshold) : std::nullopt;
  }

  void find_ends(Side& side) {
    const Quantity& quantity = quantity_of_side(side);
    if (std::exchange(side.has_sought_ends, true) ||
        !groups_->formulas().decider().is_possible(quantity.defined))
      return;
    Ratio ratio(*groups_, quantity, quantity.defined);
    if (ratio.is_easy()) side.ends = {ratio.end(-1).value, ratio.end(1).value};
  }

  // Wherever the quantity is defined.
  Literal reaches(Side& side, const Threshold& threshold) {
    const Quantity& quantity = quantity_of_side(side);
    // A side that many rows are compared with is worth its two ends.
    if (++side.uses == base::threshold(4, 1)) find_ends(side);
    if (side.ends && threshold.holds_of(side.ends->low) == threshold.holds_of(side.ends->high))
      return threshold.holds_of(side.ends->low) ? repair::kTrue : repair::kFalse;
    if (side.number == 0) side.number = groups_->new_quantity();
    std::optional<repair::Level> level;
    if (quantity.defined == repair::kTrue)
      level = {side.number, threshold.value.numerator(), threshold.value.denominator(), threshold.is_strict};
    Literal literal =
        is_positive(*circuit_, quantity.numerator.plus(quantity.denominator.times(-threshold.value)),
                    threshold.is_strict, level);
    if (!side.ends) literal = groups_->formulas().decider().settled(literal);
    return threshold.is_negated ? -literal : literal;
  }

  Literal outcome(const Reading& reading) {
    const Literal at_least = needs(0) ? reaches(*reading.side, reading.thresholds[0]) : repair::kTrue;
    const Literal above = needs(1) ? reaches(*reading.side, reading.thresholds[1]) : repair::kFalse;
    const Literal within = circuit_->both(at_least, -above);
    return op() == Op::Equal || op() == Op::GreaterEqual || op() == Op::LessEqual ? within : -within;
  }

  // `results` has the leaves and the truth.
  [[nodiscard]] Symbolic joined(const Traced& results) const {
    Select select;
    const Range row = select.add(rows_->stored.rows);
    const Range result(results.rows);
    select.attach(algebra::Join::Left, result,
                  algebra::same(filled(leaves_, row.columns()), result.columns()));
    const Expr literal = result[results.width()];
    Exprs values = rows_->columns_in(row);
    const Expr is_plain = is_constant(values.back());
    select.where = {algebra::any_of({is_plain, call(Op::IsNotNull, {literal})})};
    values.back() = call(Op::Case, {is_plain, as_settled(values.back()), result[leaves_.size()]});
    return Symbolic::of(
        std::move(select), values,
        algebra::concat(rows_->stored.literals_in(row),
                        Exprs{call(Op::Coalesce, {literal, algebra::integer(repair::kTrue)})}));
  }

  Groups* groups_;
  repair::Circuit* circuit_;
  const Symbolic* rows_;
  Exprs leaves_;        // Over the stored rows.
  Exprs plain_values_;  // The same.
  Exprs sides_;         // Over the leaves.
  std::array<std::set<std::size_t>, 2> slots_;
  types::Batch open_;
  Quantities quantities_{*groups_, open_};
  std::map<std::string, Side> known_;
  std::deque<Side> gaps_;  // Where both sides vary: their difference.
  std::vector<Reading> readings_;
};

}  // namespace

bool is_linear_comparison(const Expr& expr) {
  static const std::set<Op> comparisons{Op::Equal,     Op::NotEqual, Op::Less,
                                        Op::LessEqual, Op::Greater,  Op::GreaterEqual};
  return comparisons.contains(expr->op) && varies(expr) && std::ranges::all_of(expr->args, is_arithmetic);
}

Symbolic decide_last(Groups& groups, Symbolic rows, const std::set<std::size_t>& pending, bool only_true) {
  while (true) {
    rows.stored = groups.formulas().kept(rows.stored);
    Comparer comparer(groups, rows);
    const auto timer = groups.formulas().space().budget().time(base::Stage::Decide);
    const std::set<std::int64_t> obstacles = comparer.obstacles();
    if (groups.formulas().space().budget().meter().count(base::Shortcut::LinearComparisons,
                                                         obstacles.empty()))
      return comparer.decided(only_true);
    rows = split_groups(groups, rows, pending, obstacles);
  }
}

}  // namespace credence::lineage
