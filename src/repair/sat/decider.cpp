// From the cheapest reasoning to the dearest. A disjunction is possible if one disjunct is. A conjunction is
// possible if each of its parts over separate components is, since solutions of components combine freely.
// A part over a few listed components is tried on every combination. What is left goes to the solver,
// unless a solution found earlier already makes it true.

#include "repair/sat/decider.h"

#include <algorithm>

#include "base/finally.h"
#include "repair/enumerate/simulator.h"
#include "repair/optimize/guided_search.h"
#include "repair/sat/certificates.h"
#include "repair/sat/search.h"
#include "repair/sat/supports.h"

namespace credence::repair {
namespace {

// The literals are of different rows. Nothing unless they are the rivals of one key, rows that are all to be
// kept, or one row that is to be lost.
std::optional<bool> decide_denial(const Component& component, std::span<const Literal> literals) {
  if (component.searched == nullptr || std::ranges::any_of(literals, is_gate)) return std::nullopt;
  const std::optional<DenialReasoner>& denial = component.searched->denial;
  if (!denial) return std::nullopt;
  if (component.searched->keeps_one_row()) {
    const auto kept = std::ranges::count_if(literals, [](Literal each) { return each > 0; });
    return kept == 1 || (kept == 0 && literals.size() < component.size);
  }
  std::vector<Row> rows;
  for (const Literal literal : literals) rows.push_back(variable_of(literal) - component.first);
  if (std::ranges::min(literals) > 0) return denial->can_keep(rows);
  return rows.size() == 1 ? std::optional(denial->can_lose(rows.front())) : std::nullopt;
}

}  // namespace

Decider::Decider(Space& space, Circuit& circuit)
    : space_(&space),
      circuit_(&circuit),
      supports_(std::make_unique<Supports>(space, circuit)),
      simulator_(std::make_unique<Simulator>(space, circuit)),
      guided_(std::make_unique<GuidedSearch>(*this)) {}

Decider::~Decider() = default;

bool Decider::is_possible(Literal literal) {
  if (is_constant(literal)) return literal == kTrue;
  if (!is_gate(literal)) return space_->was_seen(literal) || decide_linked({&literal, 1});
  verdicts_.resize(2 * std::size_t{circuit_->gates()});
  const std::size_t slot = (2 * std::size_t{gate_of(literal)}) + (literal < 0 ? 1U : 0U);
  if (verdicts_[slot] != Verdict::Unknown) return verdicts_[slot] == Verdict::Possible;
  const bool found = decide_gate(literal);
  verdicts_[slot] = found ? Verdict::Possible : Verdict::Impossible;
  return found;
}

Literal Decider::settled(Literal literal) {
  if (!is_possible(literal)) return kFalse;
  return is_certain(literal) ? kTrue : literal;
}

// Wide conjunctions stay whole: they may be shared, and are then decided once.
void Decider::flatten(Literal literal, std::vector<Literal>& conjuncts) const {
  constexpr std::size_t kMostFlattened = 32;
  for (const Literal input : circuit_->inputs(literal)) {
    if (circuit_->is_conjunction(input) && circuit_->inputs(input).size() < kMostFlattened) {
      flatten(input, conjuncts);
    } else {
      conjuncts.push_back(input);
    }
  }
}

bool Decider::decide_gate(Literal gate) {
  space_->budget().check();
  if (circuit_->weighting(gate) != nullptr) {
    const std::optional<bool> verdict = guided_->decide({&gate, 1});
    return verdict ? *verdict : decide_linked({&gate, 1});
  }
  if (gate < 0) {
    // Deciding an input may add gates, and so move the inputs.
    for (std::size_t i = 0; i < circuit_->inputs(gate).size(); ++i) {
      if (is_possible(-circuit_->inputs(gate)[i])) return true;
    }
    return false;
  }
  std::vector<Literal> conjuncts;
  flatten(gate, conjuncts);
  if (!normalize_conjunction(conjuncts)) return false;
  // This comes first, since it need not look at all the components under a long sum.
  if (const std::optional<bool> verdict = guided_->decide(conjuncts)) return *verdict;
  const Lists<Index> sets = supports_->independent_sets(conjuncts);
  std::vector<Literal> linked;
  for (Index set = 0; set < sets.size(); ++set) {
    linked.clear();
    for (const Index position : sets[set]) linked.push_back(conjuncts[position]);
    if (!(linked.size() == 1 ? is_possible(linked.front()) : decide_linked(linked))) return false;
  }
  return true;
}

bool Decider::decide_linked(std::span<const Literal> literals) {
  space_->budget().check();
  const std::vector<Index> components = supports_->of(literals);
  if (const std::uint64_t count = simulator_->combinations(components); count > 0) {
    for (std::uint64_t first = 0; first < count; first += 64) {
      simulator_->set_combinations(components, first);
      if (simulator_->evaluate_all(literals) != 0) return true;
    }
    return false;
  }
  if (components.size() == 1) {
    if (const auto verdict = decide_denial(space_->component(components.front()), literals)) return *verdict;
    if (const auto verdict = decide_references(components.front(), literals)) return *verdict;
  }
  return search(literals, components);
}

std::optional<bool> Decider::decide_references(Index id, std::span<const Literal> literals) {
  const Component component = space_->component(id);
  if (component.searched == nullptr || !component.searched->references ||
      std::ranges::any_of(literals, is_gate))
    return std::nullopt;
  std::unique_ptr<CertificateSearch>& search = certificates_[id];
  if (!search)
    search = std::make_unique<CertificateSearch>(component.searched->problem, *component.searched->references,
                                                 space_->budget());
  std::vector<CertificateSearch::Goal> goals;
  for (const Literal literal : literals) {
    if (is_constant(literal)) return std::nullopt;
    goals.push_back({variable_of(literal) - component.first, literal > 0});
  }
  return search->is_possible(goals);
}

bool Decider::search(std::span<const Literal> literals, std::span<const Index> components) {
  const auto sampled = [&] {
    return space_->take(base::Shortcut::SampledSolutions, [&] {
      return simulator_->set_samples(components) && simulator_->evaluate_all(literals) != 0;
    });
  };
  if (sampled()) return true;
  const auto cost = [&](Index id) {
    return space_->component(id).searched != nullptr ? space_->component(id).size : 0;
  };
  const Index anchor = *std::ranges::max_element(components, {}, cost);
  if (cost(anchor) == 0) return Search(*space_, *circuit_).find(literals, components);

  // A solver is kept for its component, until other formulas' leftovers would slow each call down.
  constexpr std::size_t kMostKept = 64;
  constexpr Index kMostGrowth = 4;
  constexpr Index kNegligible = 2000;
  if (searches_.size() >= kMostKept && !searches_.contains(anchor)) {
    searches_.erase(
        std::ranges::min_element(searches_, {}, [&](const auto& entry) { return cost(entry.first); }));
  }
  Kept& kept = searches_[anchor];
  const bool fresh = !kept.search || kept.search->size() > (kMostGrowth * kept.first_size) + kNegligible;
  if (fresh) kept.search = std::make_unique<Search>(*space_, *circuit_);
  const base::Finally measure([&] { kept.first_size = fresh ? kept.search->size() : kept.first_size; });
  return kept.search->find(literals, components, sampled);
}

}  // namespace credence::repair
