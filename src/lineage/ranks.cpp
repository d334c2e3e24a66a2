#include "lineage/ranks.h"

#include <algorithm>

#include "algebra/calls.h"
#include "lineage/aggregation.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Relation;
using algebra::Select;

namespace {

// For each class: its partition, its number, and how many settled and how many other items come before it.
Relation classes_of(const Traced& items, std::optional<std::int64_t> cap) {
  Select sizes;
  const Range item = sizes.add(items.rows);
  sizes.outputs = sizes.group_by.emplace(item.columns(2));
  for (const Expr& kind : {items.is_settled(item), call(Op::Not, {items.is_settled(item)})})
    sizes.outputs.push_back(only_where(call("count", {integer(1)}), kind));
  Select running;
  const Range size = running.add(algebra::relation(std::move(sizes)));
  running.outputs = size.columns(2);
  for (const Expr& count : size.slice(2, 2)) {
    const Expr sum =
        algebra::over("sum", {count}, {size[0]}, {{size[1]}}, {.unit = algebra::Frame::Unit::Rows});
    running.outputs.push_back(call(Op::Subtract, {algebra::cast(sum, {TypeKind::Integer}), count}));
  }
  Select wanted;
  wanted.outputs = wanted.add(algebra::relation(std::move(running))).columns();
  if (cap) wanted.where = {call(Op::Less, {wanted.outputs[2], integer(*cap)})};
  return algebra::relation(std::move(wanted));
}

Fetched disputed_items(Formulas& formulas, const Traced& items, const Relation& classes) {
  Select open;
  const Range item = open.add(items.rows);
  open.outputs = item.columns();
  open.where = {call(Op::Not, {items.is_settled(item)})};
  const Range wanted(classes);
  open.attach(algebra::Join::Semi, wanted, {call(Op::Equal, {wanted[1], item[1]})});
  return formulas.fetch({algebra::relation(std::move(open)), items.literals},
                        first_columns(2 + items.literals));
}

bool always_reaches(Groups& groups, const Group& group, std::int64_t cap) {
  const Total count = groups.total(group, 0).value_or(Total());
  const std::array sum{repair::Weighted{groups.formulas().circuit().sum_of(count.terms), 1}};
  return groups.formulas().decider().is_certain(
      groups.formulas().circuit().inequality(sum, count.settled.value_or(0) - cap));
}

}  // namespace

Symbolic count_before(Groups& groups, const Traced& items, std::optional<std::int64_t> cap,
                      const algebra::Construct& construct) {
  Formulas& formulas = groups.formulas();
  const Traced all = formulas.kept(items);
  const Relation classes = formulas.engine().store(classes_of(all, cap));
  Select select;
  const Range each = select.add(classes);
  Select varying = select;
  varying.outputs = each.columns();
  varying.where = {call(Op::Greater, {each[3], integer(0)})};
  const types::Batch found =
      formulas.engine().fetch_integers(algebra::sorted(algebra::relation(std::move(varying)), 2));
  if (found.size == 0) return Symbolic::of(std::move(select), each.slice(1, 2), {});

  // The groups are the beginnings of one list.
  Fetched open = disputed_items(formulas, all, classes);
  Aggregation& counts = groups.add_aggregation(construct);
  counts.measures[0] = {Measure::Kind::Count};
  counts.settled.emplace(0, found.columns[2]);
  counts.lineages = std::move(open.lineages);
  const std::span<const std::int64_t> partitions = open.rows.columns[0].words();
  const std::int64_t base = groups.reserve(static_cast<std::size_t>(found.columns[1].words().back()));
  std::vector<std::int64_t> beyond;
  std::size_t next_test = 0;
  bool is_beyond = false;
  for (std::size_t i = 0; i < found.size; ++i) {
    const std::int64_t partition = found.columns[0].words()[i];
    const auto size = static_cast<std::size_t>(found.columns[3].words()[i]);
    if (i == 0 || partition != found.columns[0].words()[i - 1]) {
      next_test = static_cast<std::size_t>(cap.value_or(0));
      is_beyond = false;
    }
    const auto first =
        static_cast<std::size_t>(std::ranges::lower_bound(partitions, partition) - partitions.begin());
    const Group group{&counts, i, first, first + size};
    // Where few rows are settled, the engine has left out little.
    if (cap && !is_beyond && size >= next_test) {
      is_beyond = always_reaches(groups, group, *cap);
      next_test = size + (size / 2) + 1;
    }
    is_beyond ? beyond.push_back(found.columns[1].words()[i])
              : groups.define(base + found.columns[1].words()[i], group);
  }
  const Range left_out(formulas.upload_integers(beyond));
  select.attach(algebra::Join::Anti, left_out, {call(Op::Equal, {left_out[0], each[1]})});
  const Expr group = call(Op::Case, {call(Op::Greater, {each[3], integer(0)}),
                                     call(Op::Add, {each[1], integer(base)}), integer(0)});
  return Symbolic::of(
      std::move(select),
      {each[1], Varying{each[2], group, 0, Varying::Kind::Additive, {TypeKind::Integer}}.expr()}, {});
}

}  // namespace credence::lineage
