#include "commands/impact/long_ratios.h"

#include <algorithm>

#include "lineage/ratios.h"

namespace credence::commands {

using base::Fraction;
using repair::Literal;

std::vector<LongRatio> long_ratios(answer::Reasoner& reasoner, const lineage::Symbolic& values) {
  const algebra::Expr& value = values.columns.back();
  if (!reasoner.decider.space().allows(base::Shortcut::ExtremeCases) || !lineage::varies(value) ||
      !lineage::is_arithmetic(value))
    return {};
  algebra::Exprs leaves{values.columns.front()};
  const algebra::Expr over_leaves = lineage::over_leaves(value, leaves);
  algebra::Select select{.distinct = true};
  const algebra::Range row = select.add(values.stored.rows);
  select.outputs = algebra::concat(lineage::filled(leaves, row.columns()), values.stored.literals_in(row));
  const std::array group_column{std::size_t{0}};
  const lineage::Fetched rows =
      reasoner.formulas.fetch({algebra::relation(std::move(select)), values.stored.literals}, group_column);

  lineage::Quantities quantities(reasoner.groups, rows.rows);
  std::vector<LongRatio> found;
  for (std::size_t first = 0, end = 0; first < rows.size(); first = end) {
    end = rows.run_end(first, rows.size(), group_column);
    LongRatio ratio{rows.rows.columns[0].words()[first]};
    bool is_long = false;
    std::size_t at = first;
    for (; at < end; ++at) {
      reasoner.decider.space().budget().check();
      const std::optional<lineage::Quantity> quantity = quantities.read(over_leaves, at);
      if (!quantity) break;
      is_long = is_long || quantity->has_long_sum(reasoner.circuit);
      const Literal condition =
          ratio.literals.emplace_back(reasoner.circuit.both(rows.lineages[at], quantity->defined));
      for (const lineage::Linear* form : {&quantity->numerator, &quantity->denominator}) {
        for (const auto& [sum, factor] : form->factors) ratio.literals.push_back(sum);
      }
      if (is_long && end - first == 1 && reasoner.decider.is_certain(condition)) ratio.quantity = quantity;
    }
    if (is_long && at == end) found.push_back(std::move(ratio));
  }
  return found;
}

std::vector<Fraction> least_widths(answer::Reasoner& reasoner, const LongRatio& ratio,
                                   std::span<const Literal> ways) {
  std::vector<Fraction> widths(ways.size());
  if (!ratio.quantity || ways.empty()) return widths;
  lineage::Ratio search(reasoner.groups, *ratio.quantity, repair::kTrue, {ways.begin(), ways.end()});
  const std::map<Literal, Fraction> least = search.best_nearby(search.end(-1), -1);
  const std::map<Literal, Fraction> greatest = search.best_nearby(search.end(1), 1);
  for (std::size_t i = 0; i < ways.size(); ++i) {
    if (!least.contains(ways[i])) continue;
    const lineage::Interval one =
        lineage::image(least.at(ways[i]), ratio.quantity->error, ratio.quantity->steps);
    const lineage::Interval other =
        lineage::image(greatest.at(ways[i]), ratio.quantity->error, ratio.quantity->steps);
    widths[i] = std::max({Fraction(), other.low - one.high, one.low - other.high});
  }
  return widths;
}

}  // namespace credence::commands
