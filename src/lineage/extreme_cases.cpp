#include "lineage/extreme_cases.h"

#include <algorithm>

#include "algebra/transform.h"
#include "lineage/ratios.h"
#include "lineage/splitting.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::Op;
using algebra::Range;
using algebra::Select;

namespace {

// Whether last digits that are not a function of the ratio show in the value, since no step rounds them off.
bool shows_last_digits(const Quantity& quantity) {
  const auto last =
      std::ranges::find_if(quantity.steps.rbegin(), quantity.steps.rend(), [](const Step& step) {
        return step.kind == Step::Kind::Quotient || (step.kind != Step::Kind::Affine && !step.is_slight());
      });
  return last == quantity.steps.rend() ? quantity.error > 0 : last->kind == Step::Kind::Quotient;
}

// Whether no solution gives SQL's value beyond the one that it has at this end of the ratio.
bool is_end_of_value(const Quantity& quantity, Ratio& ratio, const RatioEnd& end, int direction,
                     std::span<const std::optional<Total>> totals) {
  const Interval values = image(end.value, quantity.error, quantity.steps);
  if (values.low == values.high) return true;
  // SQL adds doubles in any order, and so leaves their last digits open.
  if (quantity.rounds_doubles && shows_last_digits(quantity)) return true;
  // Only a solution whose ratio is near the end could round to more. With the same totals it has the same
  // value.
  Fraction margin;
  for (const Threshold& beyond : {Threshold{values.low, true}, Threshold{values.high, false}}) {
    const std::optional<Preimage> found = preimage(beyond, quantity.error, quantity.steps);
    if (!found || !found->band) return false;
    margin = std::max({margin, end.value - found->band->low, found->band->high - end.value});
  }
  return std::ranges::all_of(totals, [&](const std::optional<Total>& total) {
    return !total || ratio.fixes(end, direction, margin, total->terms);
  });
}

class ExtremeCases {
 public:
  ExtremeCases(Groups& groups, const Symbolic& rows)
      : groups_(&groups),
        rows_(&rows),
        value_(over_leaves(rows.columns.back(), leaves_)),
        nodes_(varying_in({&value_, 1})) {
    Select open{.distinct = true};
    const Range row = open.add(rows.stored.rows);
    open.where = {call(Op::Not, {is_constant(rows.columns_in(row).back())})};
    // The literals come twice, since they also identify the row.
    open.outputs = algebra::concat(identity_in(row), rows.stored.literals_in(row));
    open_ = groups.formulas().fetch({algebra::relation(std::move(open)), rows.stored.literals},
                                    first_columns(leaves_.size()));
  }

  // Finds the cases of each row. Returns the groups whose cases must all be listed, since two are not proved
  // to do.
  std::set<std::int64_t> find_cases(bool tells_where) {
    for (const Expr& node : nodes_) values_.emplace_back(Varying::in(node).type);
    std::set<std::int64_t> obstacles;
    std::vector<Quantity> read;
    for (std::size_t row = 0; row < open_.size(); ++row) {
      groups_->formulas().space().budget().check();
      const std::optional<Quantity> quantity = quantities_.read(value_, row);
      // Listing a short sum costs less than a proof that its last digits do not matter.
      if (!quantity ||
          (shows_last_digits(*quantity) && !quantity->has_long_sum(groups_->formulas().circuit())))
        obstacles.insert(quantities_.smallest_group(nodes_, row));
      read.push_back(quantity.value_or(Quantity()));
    }
    if (!obstacles.empty()) return obstacles;
    for (std::uint32_t row = 0; row < open_.size(); ++row) {
      if (!add_cases(row, read[row], tells_where)) obstacles.insert(quantities_.smallest_group(nodes_, row));
    }
    return obstacles;
  }

  Traced cases() {
    types::Batch found = gathered(open_.rows, picked_);
    const std::size_t first_value = found.columns.size();
    std::ranges::move(values_, std::back_inserter(found.columns));

    Select select;
    const Range row = select.add(rows_->stored.rows);
    Select constant = select;
    Exprs values = rows_->columns_in(row);
    constant.where = {is_constant(values.back())};
    constant.outputs = algebra::concat(values, rows_->stored.literals_in(row));
    constant.outputs[values.size() - 1] = call(Op::Case, {constant.where.front(), as_settled(values.back())});

    const Range end = select.add(groups_->formulas().upload(std::move(found), lineages_).rows);
    select.where = algebra::same(identity_in(row), end.columns());
    values.back() = replaced(values.back(), filled(nodes_, filled(leaves_, row.columns())),
                             end.slice(first_value, nodes_.size()));
    select.outputs = algebra::concat(values, Exprs{end.columns().back()});
    return united(std::array{Traced{algebra::relation(std::move(constant)), rows_->stored.literals},
                             Traced{algebra::relation(std::move(select)), 1}});
  }

 private:
  [[nodiscard]] Exprs identity_in(const Range& row) const {
    return algebra::concat(filled(leaves_, row.columns()), rows_->stored.literals_in(row));
  }

  // Returns false if rounding may put an end of the value elsewhere than at an end of the ratio.
  bool add_cases(std::uint32_t row, const Quantity& quantity, bool tells_where) {
    repair::Circuit& circuit = groups_->formulas().circuit();
    const Literal condition =
        groups_->formulas().decider().settled(circuit.both(open_.lineages[row], quantity.defined));
    if (condition == repair::kFalse) return true;
    std::vector<std::optional<Total>> totals;
    std::vector<Literal> watched;
    for (const Expr& node : nodes_) {
      const std::int64_t number = quantities_.group_of(node, row);
      const std::optional<Total>& total = totals.emplace_back(
          number == 0 ? std::nullopt : groups_->total(groups_->at(number), Varying::in(node).aggregate));
      if (total) std::ranges::copy(repair::literals_of(total->terms), std::back_inserter(watched));
    }
    Ratio ratio(*groups_, quantity, condition, std::move(watched));
    for (const int direction : {-1, 1}) {
      const RatioEnd end = ratio.end(direction);
      if (!is_end_of_value(quantity, ratio, end, direction, totals)) return false;
      for (std::size_t i = 0; i < totals.size(); ++i) values_[i].push(value_at(totals[i], end, i, row));
      picked_.push_back(row);
      lineages_.push_back(tells_where ? circuit.both(condition, circuit.all_of(end.holding)) : repair::kTrue);
    }
    return true;
  }

  [[nodiscard]] Value value_at(const std::optional<Total>& total, const RatioEnd& end, std::size_t node,
                               std::size_t row) const {
    if (!total) return quantities_.value_of(Varying::in(nodes_[node]).settled, row);
    repair::Presence truth;
    for (const repair::Weighted& term : total->terms) truth.push_back(end.holds(term.literal) ? 1 : 0);
    return total->value_at(truth);
  }

  Groups* groups_;
  const Symbolic* rows_;
  Exprs leaves_;  // Over the stored rows.
  Expr value_;    // Over the leaves.
  Exprs nodes_;
  Fetched open_;
  Quantities quantities_{*groups_, open_.rows};
  // For each case: its row, the value of each node, and its literal.
  std::vector<std::uint32_t> picked_;
  std::vector<types::Cells> values_;
  std::vector<Literal> lineages_;
};

}  // namespace

Traced with_extreme_cases(Groups& groups, Symbolic rows, bool tells_where) {
  while (groups.formulas().space().allows(base::Shortcut::ExtremeCases) && varies(rows.columns.back()) &&
         is_arithmetic(rows.columns.back())) {
    rows.stored = groups.formulas().kept(rows.stored);
    ExtremeCases extremes(groups, rows);
    const auto timer = groups.formulas().space().budget().time(base::Stage::Decide);
    const std::set<std::int64_t> obstacles = extremes.find_cases(tells_where);
    if (obstacles.empty() && groups.formulas().space().take(base::Shortcut::ExtremeCases))
      return extremes.cases();
    rows = split_groups(groups, rows, {rows.columns.size() - 1}, obstacles);
  }
  return concrete(groups, rows);
}

}  // namespace credence::lineage
