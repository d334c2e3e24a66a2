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

// The lineage of each disputed answer, and the keys of each group that is possible. A range is no part of an
// answer.
std::pair<std::vector<repair::Literal>, types::Batch> answers_of(answer::Reasoner& reasoner,
                                                                 const algebra::Query& query) {
  const std::size_t width = algebra::width_of(query.body);
  const std::size_t keys = query.grouping ? query.grouping->keys : 0;
  const lineage::Traced body = reasoner.tracer.trace(query.body);
  algebra::Select shown;
  const algebra::Range row = shown.add(body.rows);
  shown.outputs = algebra::concat(
      algebra::concat(row.columns(query.outputs.size() - query.ranges.size()), row.slice(width - keys, keys)),
      body.literals_in(row));
  lineage::Traced answers = reasoner.formulas.merge({algebra::relation(std::move(shown)), body.literals});
  if (keys == 0) answers.rows = ground::where_literal(answers.rows, algebra::Op::NotEqual, repair::kTrue);
  lineage::Fetched listed = reasoner.formulas.fetch(answers);

  std::vector<repair::Literal> disputed;
  std::vector<std::uint32_t> possible;
  for (std::uint32_t at = 0; at < listed.size(); ++at) {
    const repair::Literal lineage = reasoner.decider.settled(listed.lineages[at]);
    if (lineage != repair::kFalse) possible.push_back(at);
    if (!repair::is_constant(lineage)) disputed.push_back(lineage);
  }
  listed.rows.columns.erase(listed.rows.columns.begin(),
                            listed.rows.columns.end() - static_cast<std::ptrdiff_t>(keys));
  return {std::move(disputed), lineage::gathered(listed.rows, possible)};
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

// The values of these groups, or with `Join::Anti` of the others, on the solutions that make `way` true.
lineage::Symbolic among(answer::Reasoner& reasoner, const lineage::Symbolic& values,
                        std::span<const std::int64_t> groups, algebra::Join join,
                        Literal way = repair::kTrue) {
  types::Batch listed(std::array{Type{TypeKind::Integer}});
  listed.columns[0] = lineage::integers(groups);
  algebra::Select select;
  const algebra::Range row = select.add(values.stored.rows);
  const algebra::Range group(
      reasoner.formulas.upload(std::move(listed), std::vector(groups.size(), way)).rows);
  const algebra::Exprs columns = values.columns_in(row);
  const algebra::Exprs same{algebra::call(algebra::Op::Equal, {columns[0], group[0]})};
  algebra::Exprs literals = values.stored.literals_in(row);
  select.attach(join, group, same);
  if (join == algebra::Join::Inner) literals.push_back(group[1]);
  return lineage::Symbolic::of(std::move(select), columns, literals);
}

// The width of each of these groups, which are in ascending order, among the solutions that make `way` true.
std::vector<Amount> widths_under(answer::Reasoner& reasoner, const lineage::Symbolic& values,
                                 std::span<const std::int64_t> groups, Literal way) {
  const answer::RangeEnds found =
      answer::ends_of_expression(reasoner, among(reasoner, values, groups, algebra::Join::Inner, way),
                                 static_cast<std::size_t>(groups.back()) + 1);
  std::vector<Amount> widths;
  for (const std::int64_t group : groups) {
    types::Cells ends(found.type);
    for (const answer::End& end : found.ends[static_cast<std::size_t>(group)]) ends.push(end.value);
    widths.push_back(ends.is_null(0) ? Amount() : distance(ends, 0, 1));
  }
  return widths;
}

std::vector<std::int64_t> groups_of(std::span<const LongRatio> ratios) {
  std::vector<std::int64_t> groups(ratios.size());
  std::ranges::transform(ratios, groups.begin(), &LongRatio::group);
  return groups;
}

// The greatest amount of that type that is not above the number.
Amount amount_below(const base::Fraction& number, const Type& type) {
  if (type.kind != TypeKind::Double) return {(number / lineage::unit_for(type.scale)).floor()};
  return {0, lineage::magnitude_of(number) * (1 - 1e-9)};
}

struct Ends {
  void add(const Exact& value) {
    if (!is_set || value < least) least = value;
    if (!is_set || greatest < value) greatest = value;
    is_set = true;
  }
  [[nodiscard]] Exact width() const { return greatest - least; }

  Exact least;
  Exact greatest;
  bool is_set = false;
};

// The semiring of a sum's ends, over all outcomes and over those in which each way holds. The positions of
// the ways follow those of the weighted terms.
struct EndsByWay {
  void add(repair::Outcome outcome) {
    Exact sum;
    for (const repair::Index at : outcome) {
      if (at < weights.size()) {
        sum += weights[at];
      } else {
        by_way[at - weights.size()].add(sum);
      }
    }
    overall.add(sum);
  }

  std::span<const Exact> weights;
  Ends overall;
  std::vector<Ends> by_way;
};

}  // namespace

Value Gains::value_of(const Amount& amount) const {
  if (type.kind == TypeKind::Double) return amount.real;
  const Exact most =
      type.kind == TypeKind::Integer ? Exact::power_of_two(63) : types::power_of_ten(types::kMaxPrecision);
  if (amount.units.magnitude() >= most) throw types::overflow();
  const Int128 units = amount.units.narrow().value_or(0);
  return type.kind == TypeKind::Integer ? Value(static_cast<std::int64_t>(units))
                                        : Decimal{units, type.scale};
}

void Gains::make_exact(answer::Reasoner& reasoner, std::size_t way, Literal literal) {
  const auto found = estimates.extract(way);
  if (found.empty()) return;
  Amount gain = found.mapped().whole;
  for (const Amount& width : widths_under(reasoner, values, found.mapped().groups, literal))
    gain = gain - width;
  by_way[way] = by_way[way] - found.mapped().amount;
  by_way[way] += gain;
}

Narrowing::Narrowing(answer::Reasoner& reasoner, std::vector<Literal> literals)
    : reasoner_(&reasoner), literals_(std::move(literals)) {
  for (std::size_t way = 0; way < literals_.size(); ++way) {
    for (const repair::Index component : reasoner.decider.supports().of({&literals_[way], 1}))
      by_component_[component].push_back(way);
  }
}

std::vector<std::size_t> Narrowing::bearing_on(std::span<const Literal> literals) {
  std::vector<std::size_t> ways;
  for (const repair::Index component : reasoner_->decider.supports().of(literals)) {
    if (const auto found = by_component_.find(component); found != by_component_.end())
      ways.insert(ways.end(), found->second.begin(), found->second.end());
  }
  std::ranges::sort(ways);
  ways.erase(std::ranges::unique(ways).begin(), ways.end());
  return ways;
}

Gains Narrowing::of_answers(std::span<const Literal> lineages) {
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

// The independent parts of a sum add their widths. One fold over a small part gives its width under each way.
// In a larger part, each way's literal in turn gets a weight above the whole width, so that it holds at both
// ends.
void Narrowing::add_total(const lineage::Total& total, Gains& gains) {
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
  EndsByWay ends{std::span(weights[0]).first(terms), {}, std::vector<Ends>(ways.size())};
  repair::Objective objective(reasoner_->decider, std::move(literals));
  const auto amount = [&](const Exact& units) {
    return total.type.kind == TypeKind::Double ? Amount{0, units.to_double(total.exponent)} : Amount{units};
  };
  for (repair::Index set = 0; set < objective.sets().size(); ++set) {
    reasoner_->decider.space().budget().check();
    const std::span<const repair::Index> members = objective.sets()[set];
    const auto own_ways = std::ranges::subrange(std::ranges::lower_bound(members, terms), members.end());
    if (objective.fold(set, ends)) {
      const Exact whole = std::exchange(ends.overall, {}).width();
      gains.total += amount(whole);
      for (const repair::Index at : own_ways)
        gains.by_way[ways[at - terms]] += amount(whole - ends.by_way[at - terms].width());
      continue;
    }
    const auto width = [&] {
      return objective.greatest_in(set, weights[0], truth) + objective.greatest_in(set, weights[1], truth);
    };
    const Exact whole = width();
    if (whole.sign() == 0) continue;
    gains.total += amount(whole);
    const Exact heavy = whole + 1;
    for (const repair::Index at : own_ways) {
      weights[0][at] = weights[1][at] = heavy;
      gains.by_way[ways[at - terms]] += amount(whole - (width() - heavy - heavy));
      weights[0][at] = weights[1][at] = 0;
    }
  }
}

void Narrowing::add_long_ratios(std::span<const LongRatio> ratios, Gains& gains) {
  const std::vector<std::int64_t> groups = groups_of(ratios);
  const std::vector<Amount> wholes = widths_under(*reasoner_, gains.values, groups, repair::kTrue);
  for (std::size_t i = 0; i < ratios.size(); ++i) {
    gains.total += wholes[i];
    const std::vector<std::size_t> ways = bearing_on(ratios[i].literals);
    std::vector<Literal> literals(ways.size());
    std::ranges::transform(ways, literals.begin(), [&](std::size_t way) { return literals_[way]; });
    const std::vector<base::Fraction> widths = least_widths(*reasoner_, ratios[i], literals);
    for (std::size_t at = 0; at < ways.size(); ++at) {
      const Amount most = wholes[i] - amount_below(widths[at], gains.type);
      if (!(Amount() < most)) continue;
      Gains::Estimate& estimate = gains.estimates[ways[at]];
      estimate.amount += most;
      estimate.whole += wholes[i];
      estimate.groups.push_back(groups[i]);
      gains.by_way[ways[at]] += most;
    }
  }
}

// The cases from `first` to `end` are the values of one group, in ascending order.
void Narrowing::add_cases(const lineage::Fetched& cases, std::size_t first, std::size_t end, Gains& gains) {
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

Gains Narrowing::of_range(const algebra::RangeColumn& range, const types::Batch& keys) {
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
  gains.values = {reasoner_->formulas.kept(values.stored), values.columns};
  const std::vector<LongRatio> ratios = long_ratios(*reasoner_, gains.values);
  const lineage::Symbolic all = lineage::Symbolic::of(lineage::concrete(
      reasoner_->groups, ratios.empty()
                             ? gains.values
                             : among(*reasoner_, gains.values, groups_of(ratios), algebra::Join::Anti)));
  const lineage::Fetched cases = reasoner_->formulas.fetch(
      all.where(algebra::call(algebra::Op::IsNotNull, {all.columns[1]})).stored, lineage::first_columns(2));
  gains.type = type_of_width(cases.rows.columns[1].type());
  for (std::size_t first = 0, end = 0; first < cases.size(); first = end) {
    end = cases.run_end(first, cases.size(), std::array{std::size_t{0}});
    add_cases(cases, first, end, gains);
  }
  if (!ratios.empty()) add_long_ratios(ratios, gains);
  return gains;
}

std::vector<Gains> gains_of(answer::Reasoner& reasoner, const algebra::Query& query,
                            std::vector<Literal> ways) {
  const auto timer = reasoner.decider.space().budget().time(base::Stage::Decide);
  const auto [disputed, keys] = answers_of(reasoner, query);
  Narrowing narrowing(reasoner, std::move(ways));
  std::vector<Gains> measures;
  const algebra::Grouping grouping = query.grouping.value_or(algebra::Grouping());
  for (const algebra::RangeColumn& range : std::span(grouping.ranges).first(query.ranges.size())) {
    measures.push_back(narrowing.of_range(range, keys));
    measures.back().column = range.name;
  }
  measures.push_back(narrowing.of_answers(disputed));
  return measures;
}

}  // namespace credence::commands
