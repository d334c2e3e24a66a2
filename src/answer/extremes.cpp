#include "answer/extremes.h"

#include <fmt/core.h>

#include <algorithm>

#include "credence/error.h"

namespace credence::answer {
namespace {

using repair::Exact;
using repair::Literal;

// The search for the two ends of one total. Sums are exact, also of doubles, and are rounded once at the end.
class TotalEnds {
 public:
  TotalEnds(lineage::Groups& groups, lineage::Total total)
      : circuit_(&groups.formulas().circuit()),
        total_(std::move(total)),
        objective_(groups.objective(repair::literals_of(total_.terms))) {
    for (const repair::Weighted& term : total_.terms)
      ceilings_.at(term.weight.sign() > 0 ? 1 : 0) += term.weight.magnitude();
  }

  Ends find(const std::string& name, bool tells_where) {
    constexpr std::size_t kFewQuestions = 500;
    // A short try at each end comes first, so that both have a bound if one takes all the time.
    if (!objective_->is_easy()) {
      search(1, kFewQuestions, name);
      search(0, kFewQuestions, name);
    }
    for (std::size_t end = 0; end < 2; ++end) search(end, ~std::size_t{0}, name);
    return {end_at(0, tells_where), end_at(1, tells_where)};
  }

 private:
  void search(std::size_t end, std::size_t questions, const std::string& name) {
    if (!truths_.at(end).empty()) return;
    std::vector<Exact> weights;
    weights.reserve(total_.terms.size());
    for (const repair::Weighted& term : total_.terms)
      weights.push_back(end == 0 ? -term.weight : term.weight);
    repair::Ceiling found = objective_->greatest_within(weights, questions);
    ceilings_.at(end) = std::min(ceilings_.at(end), found.value);
    if (found.stop) throw out_of_reach(*found.stop, name);
    if (found.is_reached) truths_.at(end) = std::move(found.truth);
  }

  [[nodiscard]] Value value_at(std::size_t end) const {
    return total_.value_of(total_.settled.value_or(0) + (end == 0 ? -ceilings_[0] : ceilings_[1]));
  }

  [[nodiscard]] End end_at(std::size_t end, bool tells_where) const {
    std::vector<Literal> holding;
    for (std::size_t i = 0; tells_where && i < total_.terms.size(); ++i) {
      if (total_.terms[i].weight.sign() != 0)
        holding.push_back(truths_.at(end)[i] != 0 ? total_.terms[i].literal : -total_.terms[i].literal);
    }
    return {value_at(end), circuit_->all_of(holding)};
  }

  [[nodiscard]] RangeOutOfReach out_of_reach(const Error& stop, const std::string& name) const {
    const Bounds bounds{name, value_at(0), value_at(1)};
    return {
        Error(stop.kind(), stop.code(),
              fmt::format("{}. The range of {} was not found, but these bounds were proved: it is at "
                          "least {} and at most {} in the group at hand",
                          stop.message(), name, to_string(bounds.at_least), to_string(bounds.at_most)),
              "no solution need reach a bound; --ranges settles for bounds, with a value from one solution"),
        bounds};
  }

  repair::Circuit* circuit_;
  lineage::Total total_;
  std::shared_ptr<repair::Objective> objective_;
  std::array<Exact, 2> ceilings_;           // Of what the terms can take away, and add.
  std::array<repair::Presence, 2> truths_;  // Empty until that end is found.
};

// The best and the worst winner.
Ends winners(lineage::Groups& groups, const lineage::Group& group, std::size_t aggregate) {
  const std::vector<lineage::Contribution> open = groups.challengers(group, aggregate);
  const auto best = std::ranges::find_if(open, [&](const lineage::Contribution& each) {
    return groups.formulas().decider().is_possible(each.literal);
  });
  // If some solution lacks the first n values but none lacks the first n + 1, that solution's winner is the
  // next.
  const std::size_t avoidable = groups.most_avoidable(open);
  std::vector<Literal> absent;
  for (const lineage::Contribution& each : std::span(open).first(avoidable)) absent.push_back(-each.literal);
  return {best == open.end() ? End{group.settled(aggregate)} : End{best->value, best->literal},
          End{avoidable == open.size() ? group.settled(aggregate) : open[avoidable].value,
              groups.formulas().circuit().all_of(absent)}};
}

}  // namespace

Ends extremes_of(lineage::Groups& groups, const lineage::Group& group, std::size_t aggregate,
                 const algebra::RangeColumn& range, bool tells_where) {
  using enum algebra::RangeColumn::Kind;
  if (range.kind == Min || range.kind == Max) {
    Ends ends = winners(groups, group, aggregate);
    if (range.kind == Max) std::ranges::reverse(ends);
    return ends;
  }
  return TotalEnds(groups, total_for(groups, group, aggregate)).find(range.name, tells_where);
}

lineage::Total total_for(lineage::Groups& groups, const lineage::Group& group, std::size_t aggregate) {
  std::optional<lineage::Total> total = groups.total(group, aggregate);
  if (!total)
    throw Error(ErrorKind::Invalid, "a sum over disputed rows meets NaN or an infinity",
                "filter those rows out");
  return std::move(*total);
}

}  // namespace credence::answer
