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

// The digits that a quotient keeps depend on its operands, which shows unless it is rounded further.
bool is_exactly_monotone(const Quantity& quantity) {
  const auto rounds = [](const Step& step) { return step.kind != Step::Kind::Affine; };
  const auto last = std::ranges::find_if(quantity.steps.rbegin(), quantity.steps.rend(), rounds);
  return !quantity.is_approximate() && (last == quantity.steps.rend() || last->kind != Step::Kind::Quotient);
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

  // The groups whose cases must be listed before it is such a function on every row.
  std::set<std::int64_t> obstacles() {
    std::set<std::int64_t> found;
    for (std::size_t row = 0; row < open_.size(); ++row) {
      groups_->formulas().decider().space().budget().check();
      const std::optional<Quantity> quantity = quantities_.read(value_, row);
      const bool suits = quantity && (is_exactly_monotone(*quantity) ||
                                      quantity->has_long_sum(groups_->formulas().circuit()));
      if (!suits) found.insert(quantities_.smallest_group(nodes_, row));
      read_.push_back(quantity.value_or(Quantity()));
    }
    return found;
  }

  Traced cases(bool tells_where) {
    for (const Expr& node : nodes_) values_.emplace_back(Varying::in(node).type);
    for (std::uint32_t row = 0; row < open_.size(); ++row) add_cases(row, tells_where);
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

  void add_cases(std::uint32_t row, bool tells_where) {
    repair::Circuit& circuit = groups_->formulas().circuit();
    const Literal condition =
        groups_->formulas().decider().settled(circuit.both(open_.lineages[row], read_[row].defined));
    if (condition == repair::kFalse) return;
    std::vector<std::optional<Total>> totals;
    std::vector<Literal> watched;
    for (const Expr& node : nodes_) {
      const std::int64_t number = quantities_.group_of(node, row);
      const std::optional<Total>& total = totals.emplace_back(
          number == 0 ? std::nullopt : groups_->total(groups_->at(number), Varying::in(node).aggregate));
      if (total) std::ranges::copy(repair::literals_of(total->terms), std::back_inserter(watched));
    }
    Ratio ratio(*groups_, read_[row], condition, std::move(watched));
    for (const int direction : {-1, 1}) {
      const RatioEnd end = ratio.end(direction);
      for (std::size_t i = 0; i < totals.size(); ++i) values_[i].push(value_at(totals[i], end, i, row));
      picked_.push_back(row);
      lineages_.push_back(tells_where ? circuit.both(condition, circuit.all_of(end.holding)) : repair::kTrue);
    }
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
  std::vector<Quantity> read_;
  // For each case: its row, the value of each node, and its literal.
  std::vector<std::uint32_t> picked_;
  std::vector<types::Cells> values_;
  std::vector<Literal> lineages_;
};

}  // namespace

Traced with_extreme_cases(Groups& groups, Symbolic rows, bool tells_where) {
  while (groups.formulas().takes(base::Shortcut::ExtremeCases) && varies(rows.columns.back()) &&
         is_arithmetic(rows.columns.back())) {
    rows.stored = groups.formulas().kept(rows.stored);
    ExtremeCases extremes(groups, rows);
    const auto timer = groups.formulas().decider().space().budget().time(base::Stage::Decide);
    const std::set<std::int64_t> obstacles = extremes.obstacles();
    if (obstacles.empty()) return extremes.cases(tells_where);
    rows = split_groups(groups, rows, {rows.columns.size() - 1}, obstacles);
  }
  return concrete(groups, rows);
}

}  // namespace credence::lineage
