// The rows are numbered, each call gives its values by those numbers, and all are joined. A call is given
// plain values only for the columns that its method needs, since a sum that it merely passes on or adds up
// can go on varying.

#include "lineage/windows.h"

#include <algorithm>

#include "algebra/transform.h"
#include "lineage/aggregation.h"
#include "lineage/splitting.h"
#include "lineage/varying_ranks.h"
#include "lineage/window_values.h"

namespace credence::lineage {

using algebra::call;
using algebra::Call;
using algebra::Expr;
using algebra::Exprs;
using algebra::Frame;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Select;

namespace {

enum class WindowMethod : std::uint8_t {
  Partition,  // An aggregate of the whole partition is that of a group.
  Frames,     // So is one of a frame that has the same rows in every solution, as far as they are present.
  Picked,     // It picks a row, and takes that row's varying aggregate.
  Compared,   // See varying_ranks.h.
  Plain,
};

bool sees_whole_partition(const Call& window) {
  const Frame frame = window.function.frame.value_or(Frame());
  const bool all_are_peers = window.order.empty() && frame.unit != Frame::Unit::Rows &&
                             frame.from.value_or(0) <= 0 && frame.to.value_or(0) >= 0;
  return window.is_aggregate() && frame.exclude == Frame::Exclude::Nothing &&
         (all_are_peers || (!frame.from && !frame.to));
}

Expr as_aggregate(Call window) {
  window.partition.clear();
  window.order.clear();
  window.function.frame.reset();
  return window.expr();
}

class WindowJoin {
 public:
  WindowJoin(Groups& groups, Ties& ties, const Symbolic& input, const WindowSelect& select)
      : groups_(&groups),
        formulas_(&groups.formulas()),
        ties_(&ties),
        select_(&select),
        rows_{formulas_->kept(input.stored), input.columns} {}

  Symbolic run() {
    std::vector<WindowMethod> methods;
    std::set<std::size_t> needed;
    for (const Expr& output : select_->outputs) {
      methods.push_back(algebra::is_window(output) ? method_for(Call(output)) : WindowMethod::Plain);
      if (algebra::is_window(output)) needed.merge(needed_for(Call(output), methods.back()));
    }
    // Listing cases would change what the other methods were chosen by.
    if (std::ranges::any_of(needed, [&](std::size_t column) { return varies(rows_.columns[column]); })) {
      for (std::size_t i = 0; i < methods.size(); ++i) {
        if (!algebra::is_window(select_->outputs[i]) || methods[i] == WindowMethod::Partition) continue;
        needed.merge(needed_for(Call(select_->outputs[i]), methods[i] = WindowMethod::Plain));
      }
    }
    number_rows(resolve(*groups_, rows_, needed));
    const Range row = joined_.add(rows_.stored.rows);
    columns_ = rows_.columns_in(row);
    literals_ = rows_.stored.literals_in(row);
    Exprs values;
    for (const Expr& output : select_->outputs)
      values.push_back(algebra::is_window(output) ? join(Call(output), methods[values.size()])
                                                  : algebra::fill_slots(output, columns_));
    return Symbolic::of(std::move(joined_), values, literals_);
  }

 private:
  [[nodiscard]] Expr id() const { return algebra::slot(rows_.columns.size() - 1); }

  [[nodiscard]] bool has_ties(const Call& window) const {
    const algebra::Relation keys = rows_.projected(filled(window.keys(), rows_.columns)).stored.rows;
    return formulas_->engine().count(algebra::distinct(keys)) < formulas_->engine().count(keys);
  }

  [[nodiscard]] bool has_fixed_frames(const Call& window) const {
    const Frame frame = window.function.frame.value_or(Frame());
    if (frame.exclude != Frame::Exclude::Nothing || frame.from.value_or(0) > 0 || frame.to.value_or(0) < 0)
      return false;
    return frame.unit == Frame::Unit::Range || (rows_.stored.literals == 0 && !has_ties(window));
  }

  [[nodiscard]] WindowMethod method_for(const Call& window) const {
    const bool joins = formulas_->space().allows(base::Shortcut::WindowJoins);
    if (joins && sees_whole_partition(window)) return WindowMethod::Partition;
    const auto depends_on_ties = [](const Expr& output) {
      return algebra::is_window(output) && Call(output).function.tie_breakers;
    };
    // Compared ranks break ties in a way of their own, which no other call could share.
    const bool is_alone =
        !window.function.tie_breakers ||
        (!select_->is_correlated && std::ranges::count_if(select_->outputs, depends_on_ties) == 1);
    if (formulas_->space().allows(base::Shortcut::CountedRanks) && is_alone &&
        ranks_by_long_sums(*groups_, rows_, window))
      return WindowMethod::Compared;
    if (!joins || window.arguments.empty() ||
        std::ranges::any_of(filled(window.keys(), rows_.columns), varies))
      return WindowMethod::Plain;
    const Expr argument = algebra::fill_slots(window.arguments.front(), rows_.columns);
    if (window.is_aggregate())
      return varies(argument) && has_fixed_frames(window) ? WindowMethod::Frames : WindowMethod::Plain;
    return argument->op == Op::Varying && window.function.name != "ntile" && window.arguments.size() < 3
               ? WindowMethod::Picked
               : WindowMethod::Plain;
  }

  [[nodiscard]] std::set<std::size_t> needed_for(Call window, WindowMethod method) const {
    if (method == WindowMethod::Partition) return algebra::slots_in(algebra::all_of(window.partition));
    if (method == WindowMethod::Frames || method == WindowMethod::Compared) return {};
    // The copies of a correlated select number their groups differently, and must yet see tied rows in one
    // order.
    const std::vector<std::size_t> all = first_columns(rows_.columns.size());
    if (window.function.tie_breakers && select_->is_correlated) return {all.begin(), all.end()};
    if (method == WindowMethod::Picked) window.arguments.front() = integer(0);
    return algebra::slots_in(window.expr());
  }

  void number_rows(const Symbolic& rows) {
    rows_ = rows.projected(algebra::concat(rows.columns, Exprs{call(Op::RowNumber)}));
    rows_.stored = formulas_->kept(rows_.stored);
  }

  // With the leaves of what varies, which tell tied rows apart, and last the row's number.
  [[nodiscard]] Traced plain_rows() const {
    Exprs stored = Symbolic::of(rows_.stored).columns;
    const Expr number = std::exchange(stored[rows_.columns.size() - 1], integer(0));
    return rows_.projected(algebra::concat(std::move(stored), Exprs{number})).stored;
  }

  [[nodiscard]] Symbolic by_frames(const Call& window) const {
    std::vector<algebra::SortKey> order;
    for (const Expr& key : window.partition) order.push_back({key});
    order.insert(order.end(), window.order.begin(), window.order.end());
    const Symbolic placed = rows_.projected(
        algebra::concat(rows_.columns, filled({algebra::class_number(order)}, rows_.columns)));
    Exprs ends{id()};
    for (const char* name : {"min", "max"})
      ends.push_back(algebra::over(name, {algebra::slot(rows_.columns.size())}, window.partition,
                                   window.order, window.function.frame.value_or(Frame())));
    Select members;
    const Range frame = members.add(placed.projected(filled(ends, placed.columns)).stored.rows);
    const Range member = members.add(placed.stored.rows);
    Exprs values = placed.columns_in(member);
    members.where = {call(Op::GreaterEqual, {values.back(), frame[1]}),
                     call(Op::LessEqual, {values.back(), frame[2]})};
    values.back() = frame[0];
    const Symbolic found = Symbolic::of(std::move(members), values, placed.stored.literals_in(member));
    return aggregate(*groups_, found,
                     {{algebra::slot(values.size() - 1)},
                      {as_aggregate(window)},
                      false,
                      algebra::construct_of(window.function, select_->construct)});
  }

  // Returns the last column of what is found, whose first columns are the keys.
  Expr join_on(const Exprs& keys, const Symbolic& found, bool with_literals) {
    const Range value = joined_.add(found.stored.rows);
    joined_.where =
        algebra::concat(std::move(joined_.where), algebra::same(filled(keys, columns_), value.columns()));
    if (with_literals) literals_ = algebra::concat(std::move(literals_), found.stored.literals_in(value));
    return found.columns_in(value).back();
  }

  Expr join_picked(Call window) {
    const Traced plain = plain_rows();
    const Expr argument = std::exchange(window.arguments.front(), algebra::slot(plain.width() - 1));
    const Expr picked = join_on({id()}, window_values(*groups_, *ties_, plain, *select_, window), true);
    const Range source(rows_.stored.rows);
    const Exprs columns = rows_.columns_in(source);
    joined_.attach(algebra::Join::Left, source, {call(Op::Equal, {columns.back(), picked})});
    Varying value = Varying::in(algebra::fill_slots(argument, columns));
    value.group = call(Op::Coalesce, {value.group, integer(0)});
    return value.expr();
  }

  // Where a row is, so is the group of its partition or frame.
  Expr join(const Call& window, WindowMethod method) {
    Exprs partition = window.partition;
    std::erase_if(partition, [](const Expr& key) { return !algebra::has_columns(key); });
    if (method != WindowMethod::Plain)
      formulas_->space().budget().meter().count(
          method == WindowMethod::Compared ? base::Shortcut::CountedRanks : base::Shortcut::WindowJoins);
    switch (method) {
      case WindowMethod::Partition:
        return join_on(partition,
                       aggregate(*groups_, rows_,
                                 {partition,
                                  {as_aggregate(window)},
                                  false,
                                  algebra::construct_of(window.function, select_->construct)}),
                       false);
      case WindowMethod::Frames: return join_on({id()}, by_frames(window), false);
      case WindowMethod::Picked: return join_picked(window);
      case WindowMethod::Compared:
        return join_on({id()},
                       compared_ranks(*groups_, *ties_, rows_, window,
                                      algebra::construct_of(window.function, select_->construct)),
                       false);
      case WindowMethod::Plain: break;
    }
    return join_on({id()}, window_values(*groups_, *ties_, plain_rows(), *select_, window), true);
  }

  Groups* groups_;
  Formulas* formulas_;
  Ties* ties_;
  const WindowSelect* select_;
  Symbolic rows_;  // Once they are numbered, that is their last column.
  Select joined_;
  Exprs columns_;
  Exprs literals_;
};

}  // namespace

Symbolic trace_windows(Groups& groups, Ties& ties, const Symbolic& input, const WindowSelect& select) {
  return WindowJoin(groups, ties, input, select).run();
}

}  // namespace credence::lineage
