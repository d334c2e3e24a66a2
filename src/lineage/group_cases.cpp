// Counts and sums are added up component by component, and a min or a max is the first challenger that is
// present. Any other aggregate is left to the engine, on each set of rows that the group can have.

#include "lineage/group_cases.h"

#include <algorithm>
#include <numeric>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "lineage/aggregation.h"
#include "lineage/worlds.h"

namespace credence::lineage {

using algebra::call;
using algebra::Op;
using algebra::Range;
using algebra::Select;

namespace {

// Values for some of the aggregates.
struct Outcome {
  std::map<std::size_t, Value> values;
  Literal literal = repair::kTrue;
};
using Outcomes = std::vector<Outcome>;

// The aggregate to name if these have too many cases: the first of the kind that has the most.
const algebra::Construct& hardest_of(const Aggregation& aggregation,
                                     std::span<const std::size_t> aggregates) {
  const Measure& hardest = aggregation.measures.at(std::ranges::max(aggregates, {}, [&](std::size_t each) {
    const Measure::Kind kind = aggregation.measures.at(each).kind;
    return std::pair(kind == Measure::Kind::Other, kind == Measure::Kind::Sum);
  }));
  return hardest.call ? algebra::construct_of(std::get<algebra::Function>(hardest.call->payload),
                                              aggregation.construct)
                      : aggregation.construct;
}

// Nothing if a sum meets NaN or an infinity.
std::optional<Outcomes> additive_outcomes(Groups& groups, const Group& group,
                                          std::span<const std::size_t> aggregates) {
  std::vector<Total> totals;
  Tally tally;
  absl::flat_hash_map<Literal, std::size_t> rows;
  for (const std::size_t aggregate : aggregates) {
    std::optional<Total> total = groups.total(group, aggregate);
    if (!total) return std::nullopt;
    // Each has two totals: its value, and whether it has one.
    for (std::size_t i = 0; i < total->terms.size(); ++i) {
      if (!total->has_value[i]) continue;
      const auto [row, is_new] = rows.try_emplace(total->terms[i].literal, tally.rows.size());
      if (is_new) tally.rows.push_back(row->first);
      tally.effects.push_back({row->second, tally.is_flag.size(), total->terms[i].weight});
      if (!total->settled) tally.effects.push_back({row->second, tally.is_flag.size() + 1, 1});
    }
    tally.is_flag.insert(tally.is_flag.end(), {false, true});
    totals.push_back(std::move(*total));
  }
  Outcomes outcomes;
  for (const Case& each :
       cases_of(groups.formulas().decider(), tally, hardest_of(*group.aggregation, aggregates))) {
    Outcome& outcome = outcomes.emplace_back(Outcome{.literal = each.literal});
    for (std::size_t i = 0; i < totals.size(); ++i) {
      const bool has_value = totals[i].settled || each.totals[(2 * i) + 1].sign() != 0;
      outcome.values[aggregates[i]] =
          has_value ? totals[i].value_of(totals[i].settled.value_or(0) + each.totals[2 * i]) : Value();
    }
  }
  return outcomes;
}

Outcomes extreme_outcomes(Groups& groups, const Group& group, std::size_t aggregate) {
  repair::Circuit& circuit = groups.formulas().circuit();
  const std::vector<Contribution> open = groups.challengers(group, aggregate);
  const std::size_t avoidable = groups.most_avoidable(open);
  check_cases(avoidable, hardest_of(*group.aggregation, {&aggregate, 1}));
  Outcomes outcomes;
  NoneSoFar none(circuit);
  for (const auto& [literal, value] : std::span(open).first(avoidable)) {
    outcomes.push_back({{{aggregate, value}}, circuit.both(none.literal(), literal)});
    none.add(literal);
  }
  outcomes.push_back(
      {{{aggregate, avoidable < open.size() ? open[avoidable].value : group.settled(aggregate)}},
       none.literal()});
  return outcomes;
}

Outcomes paired(Formulas& formulas, const Outcomes& some, const Outcomes& others,
                const algebra::Construct& construct) {
  check_case_rows(some.size() * others.size(), construct);
  Outcomes pairs;
  for (const Outcome& first : some) {
    for (Outcome second : others) {
      second.literal = formulas.circuit().both(first.literal, second.literal);
      if (std::min(some.size(), others.size()) > 1 && !formulas.may_hold(second.literal)) continue;
      second.values.insert(first.values.begin(), first.values.end());
      pairs.push_back(std::move(second));
    }
    check_cases(pairs.size(), construct);
  }
  return pairs;
}

// Nothing unless the aggregates follow from their settled parts and the other values.
std::optional<Outcomes> by_partial_sums(Groups& groups, const Group& group,
                                        std::span<const std::size_t> aggregates) {
  std::vector<std::size_t> additive;
  std::vector<std::size_t> extreme;
  for (const std::size_t aggregate : aggregates) {
    const Measure::Kind kind = group.aggregation->measures.at(aggregate).kind;
    if (kind == Measure::Kind::Other) return std::nullopt;
    (kind == Measure::Kind::Count || kind == Measure::Kind::Sum ? additive : extreme).push_back(aggregate);
  }
  std::optional<Outcomes> outcomes =
      additive.empty() ? Outcomes(1) : additive_outcomes(groups, group, additive);
  if (!outcomes) return std::nullopt;
  for (const std::size_t aggregate : extreme)
    outcomes = paired(groups.formulas(), *outcomes, extreme_outcomes(groups, group, aggregate),
                      hardest_of(*group.aggregation, aggregates));
  return outcomes;
}

Traced by_worlds(Formulas& formulas, const Aggregation& aggregation, std::span<const std::int64_t> numbers,
                 std::span<const std::size_t> aggregates) {
  const Traced& members = aggregation.members;
  Select chosen;
  chosen.outputs = chosen.add(members.rows).columns();
  const Range wanted(formulas.upload_integers(numbers));
  chosen.attach(algebra::Join::Semi, wanted,
                {call(Op::Equal, {wanted[0], chosen.outputs[members.width() - 1]})});
  const Worlds worlds = worlds_of(formulas, {algebra::relation(std::move(chosen)), members.literals},
                                  hardest_of(aggregation, aggregates));

  types::Batch listed(std::vector(2, Type{TypeKind::Integer}));
  std::vector<Literal> lineages;
  for (const World& each : worlds.list) {
    listed.columns[0].push_word(each.part);
    listed.columns[1].push_word(std::ssize(lineages));
    lineages.push_back(each.literal);
  }
  // A world may have no row.
  Select select;
  const Range world = select.add(formulas.upload(std::move(listed), lineages).rows);
  const Range row(worlds.rows.rows);
  select.attach(algebra::Join::Left, row, {call(Op::Equal, {row[members.width()], world[1]})});
  select.group_by = world.columns();
  select.outputs = {world[0]};
  for (const std::size_t aggregate : aggregates) {
    const algebra::Expr value =
        only_where(algebra::fill_slots(aggregation.measures.at(aggregate).call, row.columns()),
                   call(Op::IsNotNull, {row[members.width()]}));
    select.outputs.push_back(algebra::cast(value, aggregation.settled.at(aggregate).type()));
  }
  select.outputs.push_back(world[2]);
  return formulas.merge({algebra::relation(std::move(select)), 1});
}

}  // namespace

Traced list_group_cases(Groups& groups, std::span<const std::int64_t> numbers,
                        std::span<const std::size_t> aggregates) {
  Formulas& formulas = groups.formulas();
  const auto timer = formulas.space().budget().time(base::Stage::Decide);
  types::Batch cases(std::array{Type{TypeKind::Integer}});
  for (const std::size_t aggregate : aggregates)
    cases.columns.emplace_back(groups.at(numbers.front()).aggregation->settled.at(aggregate).type());
  std::vector<Literal> lineages;
  // There are several aggregations under GROUPING SETS.
  std::vector<std::pair<const Aggregation*, std::vector<std::int64_t>>> others;
  for (const std::int64_t number : numbers) {
    const Group group = groups.at(number);
    const auto partial_sums = [&] { return by_partial_sums(groups, group, aggregates); };
    // The groups of a rank have no members to list, so for them there is no other method.
    const std::optional<Outcomes> outcomes =
        group.aggregation->members.rows ? formulas.space().take(base::Shortcut::PartialSums, partial_sums)
                                        : partial_sums();
    if (!outcomes) {
      if (others.empty() || others.back().first != group.aggregation)
        others.emplace_back().first = group.aggregation;
      others.back().second.push_back(number);
      continue;
    }
    for (const Outcome& outcome : *outcomes) {
      cases.columns[0].push_word(number);
      for (std::size_t i = 0; i < aggregates.size(); ++i)
        cases.columns[1 + i].push(outcome.values.at(aggregates[i]));
      lineages.push_back(outcome.literal);
    }
    check_case_rows(lineages.size(), hardest_of(*group.aggregation, aggregates));
  }
  std::vector<Traced> parts{formulas.upload(std::move(cases), lineages)};
  for (const auto& [aggregation, own] : others)
    parts.push_back(by_worlds(formulas, *aggregation, own, aggregates));
  return united(parts);
}

}  // namespace credence::lineage
