#include "repair/optimize/guided_search.h"

#include <algorithm>
#include <set>

#include "repair/enumerate/simulator.h"
#include "repair/sat/supports.h"

namespace credence::repair {

namespace {

std::vector<Literal> terms_in(const Circuit& circuit, std::span<const Literal> sums) {
  std::vector<Literal> terms;
  for (const Literal sum : sums)
    terms.insert(terms.end(), circuit.inputs(sum).begin(), circuit.inputs(sum).end());
  return terms;
}

bool point_alike(std::span<const Exact> a, std::span<const Exact> b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a[i].sign() != b[i].sign() || a[i] * b.front() != b[i] * a.front()) return false;
  }
  return true;
}

bool holds_by_chance(Decider& decider, std::span<const Literal> conjuncts) {
  return decider.space().take(base::Shortcut::SampledSolutions, [&] {
    return decider.simulator().set_samples(decider.supports().of(conjuncts)) &&
           decider.simulator().evaluate_all(conjuncts) != 0;
  });
}

}  // namespace

GuidedSearch::Sums::Sums(Decider& decider, std::span<const Literal> gates)
    : objective(decider, terms_in(decider.circuit(), gates)) {
  for (std::size_t i = 0; i < gates.size(); ++i) {
    std::ranges::copy(decider.circuit().weighting(gates[i])->weights, std::back_inserter(weights));
    sum_at.resize(weights.size(), i);
  }
  for (Index set = 0; set < objective.sets().size(); ++set) {
    for (const Index at : objective.sets()[set]) {
      for (const Index component : decider.supports().of(objective.literals().subspan(at, 1)))
        set_of[component] = set;
    }
  }
}

// Whether the terms that are not left out can add up to what is needed. Those that are make whole sets.
bool GuidedSearch::can_reach(Sums& sums, const std::vector<Exact>& factors, std::span<const Index> left_out,
                             const Exact& needed) {
  constexpr std::size_t kMostPeaks = 8;
  const auto reaches = [&](const Peak& peak) {
    Exact value;
    for (std::size_t i = 0; i < factors.size(); ++i) value += factors[i] * peak.values[i];
    for (const Index at : left_out) {
      if (peak.truth[at] != 0) value -= factors[sums.sum_at[at]] * sums.weights[at];
    }
    return value >= needed;
  };
  for (const Peak& peak : sums.peaks) {
    if (reaches(peak)) return true;
    if (point_alike(peak.factors, factors)) return false;
  }
  std::vector<Exact> weights(sums.weights.size());
  for (std::size_t at = 0; at < weights.size(); ++at)
    weights[at] = factors[sums.sum_at[at]] * sums.weights[at];
  Peak peak{factors, std::vector<Exact>(factors.size()), sums.objective.greatest(weights).truth};
  for (std::size_t at = 0; at < weights.size(); ++at) {
    if (peak.truth[at] != 0) peak.values[sums.sum_at[at]] += sums.weights[at];
  }
  sums.peaks.push_front(std::move(peak));
  if (sums.peaks.size() > kMostPeaks) sums.peaks.pop_back();
  return reaches(sums.peaks.front());
}

// The inequality can hold beside the others if its left side can be made large enough while they hold. Only
// the terms that share a component with them must be optimized anew.
std::optional<bool> GuidedSearch::can_hold(Literal inequality, std::span<const Literal> beside) {
  constexpr std::size_t kMostKept = 64;
  const Circuit& circuit = decider_->circuit();
  const Weighting& form = *circuit.weighting(inequality);
  std::vector<Literal> long_sums;
  std::vector<Exact> factors;
  std::vector<Literal> literals;
  std::vector<Exact> weights;
  for (std::size_t i = 0; i < form.weights.size(); ++i) {
    const Literal sum = circuit.inputs(inequality)[i];
    const Exact factor = inequality > 0 ? form.weights[i] : -form.weights[i];
    if (circuit.has_long_sum(sum)) {
      long_sums.push_back(sum);
      factors.push_back(factor);
      continue;
    }
    literals.insert(literals.end(), circuit.inputs(sum).begin(), circuit.inputs(sum).end());
    for (const Exact& weight : circuit.weighting(sum)->weights) weights.push_back(factor * weight);
  }
  if (sums_.size() >= kMostKept && !sums_.contains(long_sums)) sums_.clear();
  std::shared_ptr<Sums> sums = sums_[long_sums];
  if (!sums) sums = sums_[long_sums] = std::make_shared<Sums>(*decider_, long_sums);

  if (!sums->is_easy) return std::nullopt;

  std::set<Index> touched;
  for (const std::span<const Literal> some : {std::span<const Literal>(literals), beside}) {
    for (const Index component : decider_->supports().of(some)) {
      if (const auto set = sums->set_of.find(component); set != sums->set_of.end())
        touched.insert(set->second);
    }
  }
  std::vector<Index> left_out;
  for (const Index set : touched)
    std::ranges::copy(sums->objective.sets()[set], std::back_inserter(left_out));
  for (const Index at : left_out) {
    literals.push_back(sums->objective.literals()[at]);
    weights.push_back(factors[sums->sum_at[at]] * sums->weights[at]);
  }
  const Exact heavy = outweighing(weights);
  literals.insert(literals.end(), beside.begin(), beside.end());
  weights.resize(literals.size(), heavy);
  const Exact near = Objective(*decider_, literals).greatest(weights).value - (heavy * std::ssize(beside));
  return can_reach(*sums, factors, left_out, (inequality > 0 ? -form.constant : form.constant + 1) - near);
}

std::optional<bool> GuidedSearch::by_cases(std::vector<Literal> conjuncts, Literal disjunction,
                                           std::size_t cases) {
  const Circuit& circuit = decider_->circuit();
  std::erase(conjuncts, disjunction);
  std::optional<bool> verdict = false;
  for (std::size_t i = 0; i < circuit.inputs(disjunction).size() && verdict != true; ++i) {
    std::vector<Literal> own = conjuncts;
    circuit.split_at_long_sums(-circuit.inputs(disjunction)[i], own);
    if (const std::optional<bool> found = decide_conjuncts(std::move(own), cases); found != false)
      verdict = found;
  }
  return verdict;
}

// `cases` counts those into which the formula has been split so far.
std::optional<bool> GuidedSearch::decide_conjuncts(std::vector<Literal> conjuncts, std::size_t cases) {
  constexpr std::size_t kMostCases = 64;
  constexpr std::size_t kMostTriedAlone = 16;
  Circuit& circuit = decider_->circuit();
  if (!normalize_conjunction(conjuncts)) return false;
  std::vector<Literal> plain;
  std::vector<Literal> flat;
  std::vector<Literal> disjunctions;
  for (const Literal each : conjuncts) {
    if (!circuit.has_long_sum(each)) plain.push_back(each);
    if (circuit.is_flat_inequality(each)) flat.push_back(each);
    if (circuit.has_long_sum(each) && circuit.is_conjunction(-each)) disjunctions.push_back(each);
  }
  if (!decider_->is_possible(circuit.all_of(plain))) return false;
  for (const Literal each : std::span(flat).first(std::min(flat.size(), kMostTriedAlone))) {
    if (const std::optional<bool> alone = can_hold(each, plain); alone != true) return alone;
  }
  if (flat.size() <= 1 && plain.size() + flat.size() == conjuncts.size()) return true;
  std::size_t all = cases;
  for (const Literal each : disjunctions) all = std::min(all * circuit.inputs(each).size(), kMostCases + 1);
  if (!disjunctions.empty() && all <= kMostCases)
    return by_cases(conjuncts, disjunctions.front(), cases * circuit.inputs(disjunctions.front()).size());
  return holds_by_chance(*decider_, conjuncts) || climb_to(*decider_, conjuncts) ? std::optional(true)
                                                                                 : std::nullopt;
}

std::optional<bool> GuidedSearch::decide(std::span<const Literal> literals) {
  const Circuit& circuit = decider_->circuit();
  if (std::ranges::none_of(literals, [&](Literal each) { return circuit.has_long_sum(each); }))
    return std::nullopt;
  std::vector<Literal> conjuncts;
  for (const Literal each : literals) circuit.split_at_long_sums(each, conjuncts);
  return decider_->space().take(base::Shortcut::GuidedSearch,
                                [&] { return decide_conjuncts(std::move(conjuncts), 1); });
}

}  // namespace credence::repair
