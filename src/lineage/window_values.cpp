#include "lineage/window_values.h"

#include <algorithm>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "lineage/ranks.h"
#include "lineage/splitting.h"
#include "lineage/worlds.h"

namespace credence::lineage {

using algebra::call;
using algebra::Call;
using algebra::Expr;
using algebra::Exprs;
using algebra::Frame;
using algebra::integer;
using algebra::Op;
using algebra::over;
using algebra::Range;
using algebra::Select;

namespace {

// The first, last or nth value of a frame that is bounded by peers, among which `place` gives the order. As
// one more sort key it would change the frame, so the rows are numbered first and the value is fetched by its
// distance.
Expr pick_among_peers(Select& select, const Call& window, const Expr& place) {
  const auto lifted = [&](const Expr& value) {
    const Range below = select.from.front();
    select.outputs = algebra::concat(below.columns(), Exprs{value});
    Range above = below;
    above.relation = algebra::relation(select);
    select.from = {above};
    return above.columns().back();
  };
  std::vector<algebra::SortKey> order = window.order;
  order.push_back({place});
  const Expr position = lifted(over("row_number", {}, window.partition, order));
  const Frame frame = window.function.frame.value_or(Frame());
  const Expr first = lifted(over("min", {position}, window.partition, window.order, frame));
  const Expr last = lifted(over("max", {position}, window.partition, window.order, frame));
  Expr target = window.function.name == "last_value" ? last : first;
  if (window.function.name == "nth_value")
    target = call(Op::Add, {first, call(Op::Subtract, {window.arguments[1], integer(1)})});
  const Expr distance = call(Op::Coalesce, {call(Op::Subtract, {position, target}), integer(0)});
  return call(Op::Case, {call(Op::LessEqual, {target, last}),
                         over("lag", {window.arguments[0], distance}, window.partition, {{position}})});
}

class WindowTracer {
 public:
  // The last column of the rows numbers them.
  WindowTracer(Groups& groups, Ties& ties, Traced rows, const WindowSelect& select)
      : groups_(&groups),
        formulas_(&groups.formulas()),
        ties_(&ties),
        rows_(std::move(rows)),
        select_(&select) {}

  // For each row: its number and the call's value.
  Symbolic values_of(const Call& window) {
    const std::string& name = window.function.name;
    if (rows_.literals == 0 && !window.function.tie_breakers) return on_all(rows_, window, false);
    if ((name == "rank" || name == "dense_rank" || name == "row_number") &&
        formulas_->space().take(base::Shortcut::CountedRanks))
      return counted(window);
    const Frame frame = window.function.frame.value_or(Frame());
    const bool starts_at_top =
        !frame.from && frame.to.value_or(0) >= 0 && frame.exclude == Frame::Exclude::Nothing;
    if (name == "first_value" && starts_at_top && formulas_->space().take(base::Shortcut::CountedRanks))
      return first_of_partition(window);
    return listed(window);
  }

 private:
  [[nodiscard]] std::size_t id() const { return rows_.width() - 1; }

  // Adds the number of each row's class of ties, or that of its partition. They rise along the order.
  [[nodiscard]] static Traced with_class(const Traced& rows, const Call& window, bool only_partition) {
    Select select;
    const Range row = select.add(rows.rows);
    std::vector<algebra::SortKey> order;
    for (const Expr& key : window.partition) order.push_back({key});
    if (!only_partition) order.insert(order.end(), window.order.begin(), window.order.end());
    const Expr number = algebra::fill_slots(algebra::class_number(order), row.columns());
    select.outputs =
        algebra::concat(algebra::concat(row.columns(rows.width()), Exprs{number}), rows.literals_in(row));
    return {algebra::relation(std::move(select)), rows.literals};
  }

  // Calls that sort alike see their ties in one order.
  [[nodiscard]] Ordering ordering_of(const Call& window) const {
    const auto sorts_alike = [&](const Expr& output) {
      return algebra::is_window(output) && Call(output).function.order == window.function.order &&
             std::ranges::equal(Call(output).keys(), window.keys(), algebra::alike);
    };
    const std::set<std::size_t> keys = algebra::slots_in(algebra::all_of(window.keys()));
    return {.name = std::to_string(select_->id) + " " +
                    std::to_string(std::ranges::find_if(select_->outputs, sorts_alike) -
                                   select_->outputs.begin()),
            .keys = {keys.begin(), keys.end()},
            .construct = algebra::construct_of(window.function, select_->construct)};
  }

  Symbolic counted(const Call& window) {
    const std::optional<std::int64_t> cap = window.function.last_wanted;
    const Traced classed = formulas_->kept(with_class(with_class(rows_, window, false), window, true));
    Select pairs;
    const Range member = pairs.add(classed.rows);
    pairs.outputs = algebra::concat({member[id() + 2], member[id() + 1]}, classed.literals_in(member));
    Traced items{algebra::relation(std::move(pairs)), classed.literals};
    if (window.function.name == "dense_rank") items = formulas_->merge(items);
    Symbolic before =
        count_before(*groups_, items, cap, algebra::construct_of(window.function, select_->construct));
    before.stored = formulas_->kept(before.stored);

    Select wanted;
    const Range each = wanted.add(classed.rows);
    const Range kept(before.stored.rows);
    wanted.attach(algebra::Join::Semi, kept, {call(Op::Equal, {kept[0], each[id() + 1]})});
    wanted.outputs = algebra::concat(each.columns(id() + 2), classed.literals_in(each));
    Traced rows{algebra::relation(std::move(wanted)), classed.literals};
    Ordering ordering = ordering_of(window);
    if (cap) ordering.most_places = static_cast<std::size_t>(std::max<std::int64_t>(*cap, 1));
    const bool counts_ties = window.function.name == "row_number";
    if (counts_ties) rows = ties_->with_places(rows, ordering);

    Select select;
    const Range row = select.add(rows.rows);
    const Exprs count = before.columns_in(select.add(before.stored.rows));
    select.where = {call(Op::Equal, {count[0], row[id() + 1]})};
    const Expr own = counts_ties ? call(Op::Add, {row[id() + 2], integer(1)}) : integer(1);
    return Symbolic::of(std::move(select), {row[id()], call(Op::Add, {count[1], own})},
                        rows.literals_in(row));
  }

  // Each row of a partition takes the value of the one whose row number is 1.
  Symbolic first_of_partition(const Call& window) {
    Call numbering = window;
    numbering.function.name = "row_number";
    numbering.function.last_wanted = 1;
    Symbolic numbers = counted(numbering);
    numbers.columns.back() = call(Op::LessEqual, {numbers.columns.back(), integer(1)});
    const Traced firsts = keep_where_last(*groups_, numbers).stored;
    Select select;
    const Range number = select.add(firsts.rows);
    const Range first = select.add(rows_.rows);
    const Range row = select.add(rows_.rows);
    select.where =
        algebra::same(filled(window.partition, first.columns()), filled(window.partition, row.columns()));
    select.where.push_back(call(Op::Equal, {number[0], first[id()]}));
    return Symbolic::of(std::move(select),
                        {row[id()], algebra::fill_slots(window.arguments[0], first.columns())},
                        firsts.literals_in(number));
  }

  // If `has_places`, the rows have their places after their classes. A call is then run on rows that tie no
  // more.
  [[nodiscard]] Symbolic on_all(const Traced& rows, const Call& window, bool has_places) const {
    Select select;
    const Range row = select.add(rows.rows);
    Call own(algebra::fill_slots(window.expr(), row.columns()));
    const Frame frame = own.function.frame.value_or(Frame());
    const bool picks = own.function.name.ends_with("_value");
    const bool needs_peers = (picks || own.is_aggregate()) &&
                             (frame.unit != Frame::Unit::Rows || frame.exclude > Frame::Exclude::CurrentRow);
    if (has_places && needs_peers &&
        (frame.unit == Frame::Unit::Rows ||
         (own.function.name == "nth_value" && frame.exclude != Frame::Exclude::Nothing))) {
      algebra::construct_of(window.function, select_->construct)
          .span.fail(ErrorCode::NoExactAnswer,
                     algebra::construct_of(window.function, select_->construct).name +
                         " has no exact answer here: its frame excludes rows, and some tie",
                     "add a column to its ORDER BY so that no rows tie");
    }
    if (has_places && !needs_peers) own.order.push_back({row[id() + 2]});
    const Expr value = has_places && needs_peers ? pick_among_peers(select, own, row[id() + 2]) : own.expr();
    return Symbolic::of(std::move(select), {row[id()], value}, rows.literals_in(row));
  }

  bool has_places(const Traced& placed) {
    Select later;
    later.where = {call(Op::Greater, {later.add(placed.rows)[id() + 2], integer(0)})};
    return formulas_->engine().count(algebra::relation(std::move(later))) > 0;
  }

  Symbolic listed(Call window) {
    Traced rows = rows_;
    if (window.function.tie_breakers)
      rows = formulas_->kept(ties_->with_places(with_class(rows_, window, false), ordering_of(window)));
    const bool places = window.function.tie_breakers && has_places(rows);
    if (rows.literals == 0) return on_all(rows, window, places);
    rows = formulas_->kept(with_class(rows, window, true));
    const Worlds worlds =
        worlds_of(*formulas_, rows, algebra::construct_of(window.function, select_->construct));
    std::vector<std::int64_t> parts;
    for (const World& world : worlds.list) parts.push_back(world.part);

    Select settled;
    settled.outputs = settled.add(rows.rows).columns(rows.width());
    const Range disputed(formulas_->upload_integers(parts));
    settled.attach(algebra::Join::Anti, disputed, {call(Op::Equal, {disputed[0], settled.outputs.back()})});
    const Traced plain = on_all({algebra::relation(std::move(settled)), 0}, window, places).stored;
    window.partition = {algebra::slot(rows.width())};
    return Symbolic::of(
        united(std::array{plain, formulas_->merge(on_all(worlds.rows, window, places).stored)}));
  }

  Groups* groups_;
  Formulas* formulas_;
  Ties* ties_;
  Traced rows_;
  const WindowSelect* select_;
};

}  // namespace

Symbolic window_values(Groups& groups, Ties& ties, const Traced& rows, const WindowSelect& select,
                       const Call& window) {
  return WindowTracer(groups, ties, rows, select).values_of(window);
}

}  // namespace credence::lineage
