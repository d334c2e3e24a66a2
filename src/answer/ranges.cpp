// The engine aggregates the settled derivations of each group. Only the others come here.

#include "answer/ranges.h"

#include <algorithm>
#include <array>

#include "answer/extremes.h"

namespace credence::answer {
namespace {

using algebra::call;
using algebra::Op;
using Kind = algebra::Aggregate::Kind;

algebra::Expr settled_part(const algebra::Aggregate& aggregate, const algebra::Expr& argument,
                           const algebra::Expr& settled) {
  constexpr std::array kNames{"count", "sum", "min", "max"};
  algebra::Function function{.name = kNames.at(static_cast<std::size_t>(aggregate.kind)),
                             .distinct = aggregate.distinct,
                             .filtered = true};
  algebra::Exprs args{argument, settled};
  if (aggregate.kind == Kind::Sum && aggregate.type.kind == TypeKind::Double) {
    function.order.emplace_back();  // Doubles are added in the same order on every run.
    args.push_back(argument);
  }
  return algebra::cast(call(std::move(function), std::move(args)), aggregate.type);
}

// Keys, each aggregate over the settled derivations, whether there is one, and the group's number from 1.
algebra::Relation settled_groups(const lineage::Traced& derivations, const algebra::Grouping& grouping) {
  algebra::Select groups;
  const algebra::Range row = groups.add(derivations.rows);
  const algebra::Expr settled = derivations.is_settled(row);
  groups.outputs = groups.group_by.emplace(row.columns(grouping.keys));
  for (const algebra::Aggregate& each : grouping.aggregates)
    groups.outputs.push_back(settled_part(each, row[groups.outputs.size()], settled));
  groups.outputs.push_back(grouping.keys == 0 ? algebra::constant(true) : call(Op::AnyTrue, {settled}));
  groups.outputs.push_back(call(Op::RowNumber));
  return algebra::relation(std::move(groups));
}

// The group's number, an argument for each aggregate, and the literals.
algebra::Relation open_derivations(const lineage::Traced& derivations, const algebra::Relation& groups,
                                   const algebra::Grouping& grouping) {
  algebra::Select open;
  const algebra::Range row = open.add(derivations.rows);
  const algebra::Range group = open.add(groups);
  open.where = algebra::same(row.columns(grouping.keys), group.columns());
  open.where.push_back(call(Op::Not, {derivations.is_settled(row)}));
  open.outputs = {group.columns().back()};
  for (std::size_t i = 0; i < grouping.aggregates.size(); ++i) {
    const algebra::Expr argument = row[grouping.keys + i];
    open.outputs.push_back(argument);
    if (!grouping.aggregates[i].distinct) continue;
    // A value that a settled derivation has is counted already.
    algebra::Select counted{.distinct = true};
    const algebra::Range other = counted.add(derivations.rows);
    counted.where = {derivations.is_settled(other)};
    counted.outputs = algebra::concat({other[grouping.keys + i]}, other.columns(grouping.keys));
    const algebra::Range twin(algebra::relation(std::move(counted)));
    open.attach(algebra::Join::Left, twin,
                algebra::same(algebra::concat({argument}, row.columns(grouping.keys)), twin.columns()));
    open.outputs.back() = call(Op::Case, {call(Op::IsNull, {twin[0]}), argument});
  }
  open.outputs = algebra::concat(std::move(open.outputs), derivations.literals_in(row));
  return algebra::sorted(algebra::relation(std::move(open)), 1);
}

}  // namespace

types::Batch group_ranges(const Context& context, Reasoner& reasoner, const algebra::Relation& body,
                          const algebra::Grouping& grouping, bool all_possible) {
  engine::Engine& engine = *context.engine;
  lineage::Traced derivations = reasoner.tracer.trace(body);
  if (derivations.literals > 0) derivations.rows = engine.store(derivations.rows);
  const algebra::Relation stored_groups = engine.store(settled_groups(derivations, grouping));
  const types::Batch groups = engine.fetch(stored_groups);
  const types::Batch open = derivations.literals > 0
                                ? engine.fetch(open_derivations(derivations, stored_groups, grouping))
                                : types::Batch();

  const auto timer = context.space->budget().time(base::Stage::Decide);
  const std::size_t count = grouping.aggregates.size();
  types::Batch ranges;
  for (std::size_t i = 0; i < grouping.keys; ++i) ranges.columns.emplace_back(groups.columns[i].type());
  for (const algebra::Aggregate& each : grouping.aggregates)
    ranges.columns.insert(ranges.columns.end(), 2, types::Cells(each.type));
  ranges.columns.emplace_back(Type{TypeKind::Integer});

  Extremes extremes(*context.space, reasoner.circuit, reasoner.decider);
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
    if (reasoner.decider.is_certain(exists)) exists = repair::kTrue;
    if (!reasoner.decider.is_possible(exists)) continue;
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
