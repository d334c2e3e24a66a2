// The engine aggregates the settled derivations of each group. Only the others come here.

#include "answer/ranges.h"

#include <algorithm>
#include <array>

#include "answer/extremes.h"

namespace credence::answer {
namespace {

using model::call;
using model::Op;
using Kind = model::Aggregate::Kind;

model::Expr settled_part(const model::Aggregate& aggregate, const model::Expr& argument,
                         const model::Expr& settled) {
  constexpr std::array kNames{"count", "sum", "min", "max"};
  model::Function function{.name = kNames.at(static_cast<std::size_t>(aggregate.kind)),
                           .distinct = aggregate.distinct,
                           .filtered = true};
  model::Exprs args{argument, settled};
  if (aggregate.kind == Kind::Sum && aggregate.type.kind == TypeKind::Double) {
    function.order.emplace_back();  // Doubles are added in the same order on every run.
    args.push_back(argument);
  }
  return model::cast(call(std::move(function), std::move(args)), aggregate.type);
}

// Keys, each aggregate over the settled derivations, whether there is one, and the group's number from 1.
model::Relation settled_groups(const ground::Traced& derivations, const model::Grouping& grouping) {
  model::Select groups;
  const model::Range row = groups.add(derivations.rows);
  const model::Expr settled = derivations.is_settled(row);
  groups.outputs = groups.group_by.emplace(row.columns(grouping.keys));
  for (const model::Aggregate& each : grouping.aggregates)
    groups.outputs.push_back(settled_part(each, row[groups.outputs.size()], settled));
  groups.outputs.push_back(grouping.keys == 0 ? model::constant(true) : call(Op::AnyTrue, {settled}));
  groups.outputs.push_back(call(Op::RowNumber));
  return model::relation(std::move(groups));
}

// The group's number, an argument for each aggregate, and the literals.
model::Relation open_derivations(const ground::Traced& derivations, const model::Relation& groups,
                                 const model::Grouping& grouping) {
  model::Select open;
  const model::Range row = open.add(derivations.rows);
  const model::Range group = open.add(groups);
  open.where = model::same(row.columns(grouping.keys), group.columns());
  open.where.push_back(call(Op::Not, {derivations.is_settled(row)}));
  open.outputs = {group.columns().back()};
  for (std::size_t i = 0; i < grouping.aggregates.size(); ++i) {
    const model::Expr argument = row[grouping.keys + i];
    open.outputs.push_back(argument);
    if (!grouping.aggregates[i].distinct) continue;
    // A value that a settled derivation has is counted already.
    model::Select counted{.distinct = true};
    const model::Range other = counted.add(derivations.rows);
    counted.where = {derivations.is_settled(other)};
    counted.outputs = model::concat({other[grouping.keys + i]}, other.columns(grouping.keys));
    const model::Range twin(model::relation(std::move(counted)));
    open.attach(model::Join::Left, twin,
                model::same(model::concat({argument}, row.columns(grouping.keys)), twin.columns()));
    open.outputs.back() = call(Op::Case, {call(Op::IsNull, {twin[0]}), argument});
  }
  open.outputs = model::concat(std::move(open.outputs), derivations.literals_in(row));
  return model::sorted(model::relation(std::move(open)), 1);
}

}  // namespace

model::Batch group_ranges(const Context& context, Reasoner& reasoner, const model::Relation& body,
                          const model::Grouping& grouping, bool all_possible) {
  store::Engine& engine = *context.engine;
  ground::Traced derivations = reasoner.tracer.trace(body);
  if (derivations.literals > 0) derivations.rows = engine.store(derivations.rows);
  const model::Relation stored_groups = engine.store(settled_groups(derivations, grouping));
  const model::Batch groups = engine.fetch(stored_groups);
  const model::Batch open = derivations.literals > 0
                                ? engine.fetch(open_derivations(derivations, stored_groups, grouping))
                                : model::Batch();

  const auto timer = context.space->budget().time(model::Stage::Decide);
  const std::size_t count = grouping.aggregates.size();
  model::Batch ranges;
  for (std::size_t i = 0; i < grouping.keys; ++i) ranges.columns.emplace_back(groups.columns[i].type());
  for (const model::Aggregate& each : grouping.aggregates)
    ranges.columns.insert(ranges.columns.end(), 2, model::Cells(each.type));
  ranges.columns.emplace_back(Type{TypeKind::Integer});

  Extremes extremes(*context.space, reasoner.circuit, reasoner.judge);
  const auto numbers = open.size == 0 ? std::span<const std::int64_t>() : open.columns[0].words();
  std::vector<repair::Literal> lineages;
  for (std::size_t group = 0; group < groups.size; ++group) {
    context.space->budget().check();
    const auto own = std::ranges::equal_range(numbers, groups.columns.back().words()[group]);
    const auto first = static_cast<std::size_t>(own.begin() - numbers.begin());
    lineages.clear();
    while (lineages.size() < own.size()) {
      lineages.push_back(
          reasoner.tracer.lineage(std::span(open.columns).subspan(1 + count), first + lineages.size()));
    }
    repair::Literal exists = groups.columns[grouping.keys + count].words()[group] != 0
                                 ? repair::kTrue
                                 : reasoner.circuit.any_of(lineages);
    if (reasoner.judge.is_certain(exists)) exists = repair::kTrue;
    if (!reasoner.judge.is_possible(exists)) continue;
    for (std::size_t i = 0; i < grouping.keys; ++i) ranges.columns[i].push(groups.columns[i].value(group));
    for (std::size_t i = 0; i < count; ++i) {
      std::vector<Contribution> contributions;
      for (std::size_t j = 0; j < lineages.size(); ++j)
        contributions.push_back({lineages[j], open.columns[1 + i].value(first + j)});
      const auto [least, greatest] =
          all_possible || exists == repair::kTrue
              ? extremes.of(grouping.aggregates[i], groups.columns[grouping.keys + i].value(group),
                            std::move(contributions))
              : std::pair<Value, Value>();
      ranges.columns[grouping.keys + (2 * i)].push(least);
      ranges.columns[grouping.keys + (2 * i) + 1].push(greatest);
    }
    ranges.columns.back().push_word(exists);
    ++ranges.size;
  }
  return ranges;
}

}  // namespace credence::answer
