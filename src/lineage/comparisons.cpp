#include "lineage/comparisons.h"

#include <algorithm>
#include <ranges>

#include "algebra/transform.h"
#include "base/assert.h"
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

// That a number is at least this value, or above it; or if `is_negated`, that it is not.
struct Bound {
  Fraction value;
  bool is_strict = false;
  bool is_negated = false;

  [[nodiscard]] bool is_reached_by(const Fraction& number) const {
    return is_strict ? number > value : number >= value;
  }
};

// The bound on what goes into the step that says the same as this bound on what comes out.
Bound before(const Step& step, const Bound& bound) {
  if (step.kind == Step::Kind::Quotient) return bound;
  if (step.kind == Step::Kind::Affine) {
    const bool turns = step.factor.sign() < 0;
    return {(bound.value - step.offset) / step.factor, bound.is_strict != turns, bound.is_negated != turns};
  }
  const Fraction units = bound.value / step.factor;
  const Fraction least = bound.is_strict ? units.floor() + 1 : -(-units).floor();
  if (step.kind == Step::Kind::Nearest)
    return {(least - Fraction(1, 2)) * step.factor, least.sign() <= 0, bound.is_negated};
  const bool goes_down =
      step.kind == Step::Kind::Down || (step.kind == Step::Kind::TowardsZero && least.sign() > 0);
  return {(goes_down ? least : least - 1) * step.factor, !goes_down, bound.is_negated};
}

// Whether rounding the quantity's quotient cannot take it to the other side of the bound. That is so if the
// bound has few digits, and no fraction with so small a divisor comes near it without being equal to it.
bool is_clear_of_rounding(const repair::Circuit& circuit, const Quantity& quantity, Bound bound) {
  const auto quotient = std::ranges::find(quantity.steps, Step::Kind::Quotient, &Step::kind);
  if (quotient == quantity.steps.end()) return true;
  if (std::ranges::count(quantity.steps, Step::Kind::Quotient, &Step::kind) > 1 ||
      quotient != quantity.steps.begin())
    return false;
  for (const Step& step : std::views::reverse(quantity.steps)) bound = before(step, bound);
  const Linear divisor = quantity.denominator.times(quantity.numerator.common_denominator() *
                                                    quantity.denominator.common_denominator());
  Exact greatest = divisor.constant.numerator().magnitude();
  for (const auto& [sum, factor] : divisor.factors)
    greatest +=
        factor.numerator().magnitude() * (circuit.weighting(sum)->ceiling - circuit.weighting(sum)->floor);
  constexpr int kSafeScale = 6;
  constexpr int kSafeDigits = 15;
  const Fraction scaled = bound.value * Exact(types::power_of_ten(kSafeScale));
  const Exact reach = (bound.value.numerator().magnitude() + 1) * greatest;
  return scaled.denominator() == 1 && scaled.numerator().magnitude() < types::power_of_ten(kSafeDigits) &&
         reach < types::power_of_ten(kSafeDigits) &&
         bound.value.denominator() * greatest < types::power_of_ten(kSafeDigits);
}

// One side of the comparison, on all the rows that give it the same leaves.
struct Side {
  std::optional<Quantity> quantity;
  std::size_t number = 0;
  std::size_t uses = 0;
  std::optional<std::pair<Fraction, Fraction>> ends;
};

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
      if (!suits(row)) found.insert(quantities_.smallest_group(nodes, row));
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
      const Literal defined = circuit_->both(quantity_at(0, row).defined, quantity_at(1, row).defined);
      const Literal holds = defined == repair::kFalse ? repair::kFalse : outcome(row);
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

  const Quantity& quantity_at(std::size_t position, std::size_t row) {
    const std::optional<Quantity>& quantity = side_at(position, row).quantity;
    if (!quantity) base::fail_assertion("a comparison without obstacles is one of quantities");
    return *quantity;
  }

  bool suits(std::size_t row) {
    groups_->formulas().decider().space().budget().check();
    const std::optional<Quantity>& left = side_at(0, row).quantity;
    const std::optional<Quantity>& right = side_at(1, row).quantity;
    if (!left || !right) return false;
    if (left->defined == repair::kFalse || right->defined == repair::kFalse) return true;
    const std::optional<Quantity> gap = difference(*left, *right);
    if (!gap || std::ranges::count(gap->steps, Step::Kind::Rising, &Step::kind) > 0) return false;
    return left->has_long_sum(*circuit_) || right->has_long_sum(*circuit_) ||
           (!gap->is_approximate() && is_clear_of_rounding(*circuit_, *gap, {0, false}) &&
            is_clear_of_rounding(*circuit_, *gap, {0, true}));
  }

  // A side that many rows are compared with is worth its two ends.
  void find_ends(Side& side, const Quantity& quantity) {
    constexpr std::size_t kOften = 4;
    if (++side.uses != kOften || !groups_->formulas().decider().is_possible(quantity.defined)) return;
    Ratio ratio(*groups_, quantity, quantity.defined);
    if (ratio.is_easy()) side.ends = {ratio.end(-1).value, ratio.end(1).value};
  }

  // Wherever the quantity is defined.
  Literal reaches(Side& side, const Quantity& quantity, Bound bound) {
    for (const Step& step : std::views::reverse(quantity.steps)) bound = before(step, bound);
    find_ends(side, quantity);
    if (side.ends && bound.is_reached_by(side.ends->first) == bound.is_reached_by(side.ends->second))
      return bound.is_reached_by(side.ends->first) != bound.is_negated ? repair::kTrue : repair::kFalse;
    if (side.number == 0) side.number = groups_->new_quantity();
    std::optional<repair::Level> level;
    if (quantity.defined == repair::kTrue)
      level = {side.number, bound.value.numerator(), bound.value.denominator(), bound.is_strict};
    Literal literal = is_positive(
        *circuit_, quantity.numerator.plus(quantity.denominator.times(-bound.value)), bound.is_strict, level);
    if (!side.ends) literal = groups_->formulas().decider().settled(literal);
    return bound.is_negated ? -literal : literal;
  }

  // That the left side is at least the right one, or above it.
  Literal is_above(std::size_t row, bool strictly) {
    const Quantity& left = quantity_at(0, row);
    const Quantity& right = quantity_at(1, row);
    if (right.is_constant()) return reaches(side_at(0, row), left, {right.numerator.constant, strictly});
    if (left.is_constant())
      return reaches(side_at(1, row), right, {left.numerator.constant, !strictly, true});
    Side gap;
    return reaches(gap, difference(left, right).value_or(Quantity()), {0, strictly});
  }

  Literal outcome(std::size_t row) {
    const Op op = rows_->columns.back()->op;
    if (op == Op::Greater || op == Op::GreaterEqual) return is_above(row, op == Op::Greater);
    if (op == Op::Less || op == Op::LessEqual) return -is_above(row, op == Op::LessEqual);
    const Literal at_least = is_above(row, false);
    const Literal equal = circuit_->both(at_least, -is_above(row, true));
    return op == Op::Equal ? equal : -equal;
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
};

}  // namespace

bool is_linear_comparison(const Expr& expr) {
  static const std::set<Op> comparisons{Op::Equal,     Op::NotEqual, Op::Less,
                                        Op::LessEqual, Op::Greater,  Op::GreaterEqual};
  return comparisons.contains(expr->op) && varies(expr) && std::ranges::all_of(expr->args, is_arithmetic);
}

Symbolic decide_last(Groups& groups, Symbolic rows, bool only_true) {
  while (true) {
    rows.stored = groups.formulas().kept(rows.stored);
    Comparer comparer(groups, rows);
    const auto timer = groups.formulas().decider().space().budget().time(base::Stage::Decide);
    const std::set<std::int64_t> obstacles = comparer.obstacles();
    if (obstacles.empty()) return comparer.decided(only_true);
    rows = split_groups(groups, rows, {rows.columns.size() - 1}, obstacles);
  }
}

}  // namespace credence::lineage
