#include "commands/impact/gains.h"

#include <cmath>

#include "answer/ranges.h"
#include "lineage/splitting.h"
#include "repair/optimize/objective.h"
#include "repair/sat/supports.h"
#include "types/value_text.h"

namespace credence::commands {
namespace {

using repair::Exact;
using repair::Literal;

// A date has days, and a timestamp seconds. Text and truth values have no distance, so there it is 1 for any
// two.
Type type_of_width(const Type& type) {
  if (type.kind == TypeKind::Decimal) return {TypeKind::Decimal, types::kMaxPrecision, type.scale};
  if (type.kind == TypeKind::Timestamp) return {TypeKind::Decimal, types::kMaxPrecision, 6};
  return {type.kind == TypeKind::Double ? TypeKind::Double : TypeKind::Integer};
}

Amount distance(const types::Cells& values, std::size_t low, std::size_t high) {
  switch (values.type().kind) {
    case TypeKind::Text: return {values.text(low) == values.text(high) ? 0 : 1};
    case TypeKind::Decimal: return {Exact(values.unscaled(high)) - values.unscaled(low)};
    case TypeKind::Double: break;
    default: return {Exact(values.words()[high]) - values.words()[low]};
  }
  const double width =
      low == high ? 0 : std::get<double>(values.value(high)) - std::get<double>(values.value(low));
  if (!std::isfinite(width))
    throw Error(ErrorKind::Invalid, "a range that ends in NaN or an infinity has no width",
                "filter those rows out");
  return {0, width};
}

}  // namespace

Value Gains::value_of(const Amount& amount) const {
  if (type.kind == TypeKind::Double) return amount.real;
  const Exact most =
      type.kind == TypeKind::Integer ? Exact::power_of_two(63) : types::power_of_ten(types::kMaxPrecision);
  if (amount.units >= most) throw types::overflow();
  const Int128 units = amount.units.narrow().value_or(0);
  return type.kind == TypeKind::Integer ? Value(static_cast<std::int64_t>(units))
                                        : Decimal{units, type.scale};
}

Ways::Ways(answer::Reasoner& reasoner, std::vector<Literal> literals)
    : reasoner_(&reasoner), literals_(std::move(literals)) {
  for (std::size_t way = 0; way < literals_.size(); ++way) {
    for (const repair::Index component : reasoner.decider.supports().of({&literals_[way], 1}))
      by_component_[component].push_back(way);
  }
}

std::vector<std::size_t> Ways::bearing_on(std::span<const Literal> literals) {
  std::vector<std::size_t> ways;
  for (const repair::Index component : reasoner_->decider.supports().of(literals)) {
    if (const auto found = by_component_.find(component); found != by_component_.end())
      ways.insert(ways.end(), found->second.begin(), found->second.end());
  }
  std::ranges::sort(ways);
  ways.erase(std::ranges::unique(ways).begin(), ways.end());
  return ways;
}

Gains Ways::of_answers(std::span<const Literal> lineages) {
  Gains gains{.total = {std::ssize(lineages)}, .by_way = std::vector<Amount>(literals_.size())};
  repair::Decider& decider = reasoner_->decider;
  for (const Literal lineage : lineages) {
    for (const std::size_t way : bearing_on({&lineage, 1})) {
      decider.space().budget().check();
      if (!decider.is_possible(reasoner_->circuit.both(literals_[way], lineage)) ||
          !decider.is_possible(reasoner_->circuit.both(literals_[way], -lineage)))
        gains.by_way[way] += {1};
    }
  }
  return gains;
}

// The independent parts of a sum add their widths. A way that outweighs all terms holds in each optimum.
void Ways::add_total(const lineage::Total& total, Gains& gains) {
  std::vector<Literal> literals;
  std::array<std::vector<Exact>, 2> weights;  // For the greatest value, and for the least.
  for (const auto& [literal, weight] : total.terms) {
    if (weight.sign() == 0) continue;
    literals.push_back(literal);
    weights[0].push_back(weight);
    weights[1].push_back(-weight);
  }
  const std::size_t terms = literals.size();
  const std::vector<std::size_t> ways = bearing_on(literals);
  for (const std::size_t way : ways) literals.push_back(literals_[way]);
  for (std::vector<Exact>& each : weights) each.resize(literals.size());

  repair::Presence truth(literals.size());
  repair::Objective objective(reasoner_->decider, std::move(literals));
  const auto amount = [&](const Exact& units) {
    return total.type.kind == TypeKind::Double ? Amount{0, units.to_double(total.exponent)} : Amount{units};
  };
  for (repair::Index set = 0; set < objective.sets().size(); ++set) {
    reasoner_->decider.space().budget().check();
    const auto width = [&] {
      return objective.greatest_in(set, weights[0], truth) + objective.greatest_in(set, weights[1], truth);
    };
    const Exact whole = width();
    if (whole.sign() == 0) continue;
    gains.total += amount(whole);
    const Exact heavy = whole + 1;
    for (const repair::Index at : objective.sets()[set]) {
      if (at < terms) continue;
      weights[0][at] = weights[1][at] = heavy;
      gains.by_way[ways[at - terms]] += amount(whole - (width() - heavy - heavy));
      weights[0][at] = weights[1][at] = 0;
    }
  }
}

// They are the values of one group, in ascending order.
void Ways::add_cases(const lineage::Fetched& cases, std::size_t first, std::size_t end, Gains& gains) {
  const auto width_under = [&](Literal way) {
    const auto occurs = [&](std::size_t at) {
      reasoner_->decider.space().budget().check();
      return reasoner_->decider.is_possible(reasoner_->circuit.both(way, cases.lineages[at]));
    };
    std::size_t low = first;
    while (low < end && !occurs(low)) ++low;
    if (low == end) return Amount();
    std::size_t high = end - 1;
    while (!occurs(high)) --high;
    return distance(cases.rows.columns[1], low, high);
  };
  const Amount whole = width_under(repair::kTrue);
  if (!(Amount() < whole)) return;
  gains.total += whole;
  for (const std::size_t way : bearing_on(std::span(cases.lineages).subspan(first, end - first)))
    gains.by_way[way] += whole - width_under(literals_[way]);
}

Gains Ways::of_range(const algebra::RangeColumn& range, const types::Batch& keys) {
  using Kind = algebra::RangeColumn::Kind;
  const lineage::Symbolic values = answer::values_for(*reasoner_, range, keys);
  Gains gains{.by_way = std::vector<Amount>(literals_.size())};
  if (range.kind == Kind::Count || range.kind == Kind::Sum) {
    const answer::BareValues bare = answer::fetch_bare(*reasoner_, values);
    gains.type = type_of_width(bare.rows.columns[1].type());
    for (const std::int64_t group : bare.rows.columns[2].words()) {
      if (group != 0)
        add_total(answer::total_for(reasoner_->groups, reasoner_->groups.at(group), bare.aggregate), gains);
    }
    return gains;
  }
  const lineage::Symbolic all = lineage::Symbolic::of(lineage::concrete(reasoner_->groups, values));
  const lineage::Fetched cases = reasoner_->formulas.fetch(
      all.where(algebra::call(algebra::Op::IsNotNull, {all.columns[1]})).stored, lineage::first_columns(2));
  gains.type = type_of_width(cases.rows.columns[1].type());
  for (std::size_t first = 0, end = 0; first < cases.size(); first = end) {
    end = cases.run_end(first, cases.size(), std::array{std::size_t{0}});
    add_cases(cases, first, end, gains);
  }
  return gains;
}

}  // namespace credence::commands
