// What a way takes off a cell is the width of its range less that in the solutions that go that way. To find
// the ways that are worth working out, each cell says how hard it pulls on each component. Where the pulls
// add up, as in a sum, they share out the width. Otherwise the hardest is taken to have all of it.

#include "commands/impact/report_doubt.h"

#include <algorithm>
#include <utility>

#include "ranging/world.h"
#include "repair/sat/supports.h"
#include "types/value_text.h"

namespace credence::commands {

using repair::Index;
using repair::Literal;

namespace {

class ReportDoubt final : public Doubt {
 public:
  ReportDoubt(std::shared_ptr<answer::TracedReport> traced, const algebra::Query& query,
              const std::optional<Focus>& focus)
      : report_(std::move(traced)), query_(&query) {
    const std::vector<std::size_t> per = query.report.value_or(algebra::Report()).per;
    if (focus) {
      columns_ = {focus->column};
      if (const std::optional<Index> found = find_identity(*report_, per, focus->row)) identities_ = {*found};
      return;
    }
    for (std::size_t column = 0; column < query.outputs.size(); ++column) {
      if (std::ranges::count(per, column) == 0) columns_.emplace_back(column);
    }
    columns_.emplace_back();
    while (identities_.size() < report_->identities().size())
      identities_.push_back(static_cast<Index>(identities_.size()));
  }

  answer::Tracing& tracing() override { return *report_; }
  [[nodiscard]] bool narrows_in_steps() const override { return true; }

  std::vector<Gains> measure(std::vector<Literal> ways) override {
    absl::flat_hash_map<Index, std::vector<std::size_t>> by_component;
    for (std::size_t way = 0; way < ways.size(); ++way) {
      for (const Index component : report_->decider.supports().of({&ways[way], 1}))
        by_component[component].push_back(way);
    }
    std::vector<Gains> all;
    for (const std::optional<std::size_t>& column : columns_) {
      Gains& gains = all.emplace_back(empty_measure(column, ways.size()));
      std::map<std::size_t, double> shares;
      for (const Index identity : identities_) {
        const Amount width = width_of(gains, identity, column, repair::kTrue);
        gains.total += width;
        if (!ways.empty() && Amount() < width)
          share_out(identity, column, width, by_component, gains, shares);
      }
      for (auto& [way, estimate] : gains.estimates) {
        // However small a share is, the way stays among those that may have an effect.
        estimate.amount = gains.type.kind == TypeKind::Double
                              ? Amount{0, std::max(shares[way], std::numeric_limits<double>::min())}
                              : Amount{ranging::rounded(ranging::exact_value(std::max(shares[way], 1.0)),
                                                        ranging::Rounding::Nearest)};
        gains.by_way[way] = estimate.amount;
      }
    }
    return all;
  }

  void make_exact(std::span<Gains> measures, std::size_t position, Literal way) override {
    for (std::size_t i = 0; i < measures.size(); ++i) {
      const auto estimate = measures[i].estimates.extract(position);
      if (estimate.empty()) continue;
      Amount gain = estimate.mapped().whole;
      for (const std::int64_t identity : estimate.mapped().groups)
        gain = gain - width_of(measures[i], static_cast<Index>(identity), columns_[i], way);
      measures[i].by_way[position] = std::max(gain, Amount());
    }
  }

 private:
  [[nodiscard]] Gains empty_measure(std::optional<std::size_t> column, std::size_t ways) const {
    Gains made{.by_way = std::vector<Amount>(ways)};
    if (!column) return made;
    made.column = query_->names[*column];
    const Type& type = report_->sheet().columns[*column].values.type();
    made.counts_cells = !types::is_numeric(type);
    if (!made.counts_cells)
      made.type = {type.kind, type.kind == TypeKind::Decimal ? types::kMaxPrecision : 0, type.scale};
    return made;
  }

  // A cell with an open end has no width to lose.
  Amount width_of(const Gains& gains, Index identity, std::optional<std::size_t> column, Literal given) {
    ranging::Ranger& ranger = report_->ranger();
    if (!column) {
      const Literal present = report_->presence(identity);
      const auto may_be = [&](Literal literal) {
        return ranger.is_possible(ranger.circuit().both(given, literal)) != ranging::Verdict::No;
      };
      return {present != repair::kTrue && may_be(present) && may_be(-present) ? 1 : 0};
    }
    const ranging::Enclosure values = report_->range(identity, *column, given).outer;
    if (gains.counts_cells) return {values.varies() ? 1 : 0};
    if (!values.is_bounded() || !ranging::is_finite(values.low) || !ranging::is_finite(values.high))
      return {};
    const ranging::Fraction width = ranging::exact_value(values.high) - ranging::exact_value(values.low);
    if (gains.type.kind == TypeKind::Double) return {0, ranging::approximately(width)};
    return {(width * repair::Exact(types::power_of_ten(gains.type.scale))).floor()};
  }

  void share_out(Index identity, std::optional<std::size_t> column, const Amount& width,
                 const absl::flat_hash_map<Index, std::vector<std::size_t>>& by_component, Gains& gains,
                 std::map<std::size_t, double>& shares) {
    ranging::Pull pull(report_->ranger().choices(), ranging::Pull::Purpose::Survey);
    const std::span<const Index> rows = report_->identities()[identity];
    for (const Index row : rows) {
      pull.on(report_->sheet().lineages[row], column ? 0 : 1);
      if (column) pull.on(report_->sheet().columns[*column].at(row), 1);
    }
    pull.finish();
    const std::map<Index, double> strengths = pull.strengths();
    const bool adds_up = column && !gains.counts_cells && rows.size() == 1 && pull.is_additive();
    double all = 0;
    for (const auto& [component, strength] : strengths)
      all = adds_up ? all + strength : std::max(all, strength);
    for (const auto& [component, strength] : strengths) {
      const auto found = by_component.find(component);
      for (const std::size_t way :
           found == by_component.end() ? std::span<const std::size_t>() : found->second) {
        shares[way] +=
            (width.units.to_double(0) + width.real) * (all > 0 && rows.size() == 1 ? strength / all : 1);
        Gains::Estimate& estimate = gains.estimates[way];
        if (!estimate.groups.empty() && std::cmp_equal(estimate.groups.back(), identity)) continue;
        estimate.whole += width;
        estimate.groups.push_back(identity);
      }
    }
  }

  std::shared_ptr<answer::TracedReport> report_;
  const algebra::Query* query_;
  std::vector<std::optional<std::size_t>> columns_;  // For each measure.
  std::vector<Index> identities_;
};

}  // namespace

std::optional<Index> find_identity(const answer::TracedReport& report, std::span<const std::size_t> per,
                                   std::span<const Value> row) {
  for (Index identity = 0; identity < report.identities().size(); ++identity) {
    const auto value_in = [&](std::size_t column) {
      return report.sheet().columns[column].values.value(report.identities()[identity].front());
    };
    if (std::ranges::equal(per, row, ranging::is_equal, value_in)) return identity;
  }
  return std::nullopt;
}

DoubtOf doubt_of_report(double effort, const std::optional<Focus>& focus,
                        std::shared_ptr<answer::TracedReport> traced) {
  return [effort, focus, traced = std::move(traced)](const mesh::Question& question) mutable {
    if (!traced)
      traced = std::make_shared<answer::TracedReport>(question.context(), question.query(), effort);
    return std::make_shared<ReportDoubt>(std::move(traced), question.query(), focus);
  };
}

}  // namespace credence::commands
