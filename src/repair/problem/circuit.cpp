#include "repair/problem/circuit.h"

#include <algorithm>

#include "base/shortcut.h"

namespace credence::repair {

namespace {

// With more terms, the combinations of a sum are too many to try.
std::size_t longest_short() { return base::threshold(12, 1); }

}  // namespace

std::vector<Literal> distinct_open(std::vector<Literal> literals) {
  std::erase_if(literals, is_constant);
  std::ranges::sort(literals);
  literals.erase(std::ranges::unique(literals).begin(), literals.end());
  return literals;
}

bool normalize_conjunction(std::vector<Literal>& literals) {
  std::erase(literals, kTrue);
  std::ranges::sort(literals, {}, [](Literal literal) { return std::pair(std::abs(literal), literal); });
  literals.erase(std::ranges::unique(literals).begin(), literals.end());
  if (!literals.empty() && literals.front() == kFalse) return false;
  return std::ranges::adjacent_find(literals, [](Literal a, Literal b) { return a == -b; }) == literals.end();
}

Literal Circuit::close_gate() {
  if (!normalize_conjunction(scratch_)) return kFalse;
  if (scratch_.size() <= 1) return scratch_.empty() ? kTrue : scratch_.front();
  return add_gate(scratch_, false);
}

Literal Circuit::add_gate(std::span<const Literal> inputs, bool is_long) {
  if (is_long ||
      (!long_.empty() && std::ranges::any_of(inputs, [&](Literal each) { return has_long_sum(each); }))) {
    long_.resize(gates());
    long_.push_back(true);
  }
  inputs_.add(inputs);
  return kFirstGate + static_cast<Literal>(gates() - 1);
}

Literal Circuit::add_weighted(std::span<const Weighted> inputs, Weighting weighting, bool is_long) {
  scratch_.clear();
  for (const auto& [literal, weight] : inputs) {
    if (weight.sign() == 0) continue;
    scratch_.push_back(literal);
    weighting.weights.push_back(weight);
  }
  weightings_.resize(gates());
  weightings_.push_back(std::make_shared<Weighting>(std::move(weighting)));
  return add_gate(scratch_, is_long);
}

Literal Circuit::sum_of(std::span<const Weighted> terms) {
  Weighting made{.is_nested = std::ranges::any_of(
                     terms, [&](const Weighted& term) { return has_long_sum(term.literal); })};
  for (const Weighted& term : terms) (term.weight.sign() < 0 ? made.floor : made.ceiling) += term.weight;
  return add_weighted(terms, std::move(made), terms.size() > longest_short());
}

// The inequality as a conjunction if no term can be spared, or as a disjunction if any one is enough.
// Otherwise 0.
Literal Circuit::as_clause(const Weighted& sum, const Exact& floor, const Exact& ceiling) {
  std::vector<Literal> helping;
  bool needs_all = true;
  bool needs_one = true;
  for (std::size_t i = 0; i < inputs(sum.literal).size() && (needs_all || needs_one); ++i) {
    const Exact weight = sum.weight * weighting(sum.literal)->weights[i];
    helping.push_back(weight.sign() * inputs(sum.literal)[i]);
    needs_all = needs_all && ceiling < weight.magnitude();
    needs_one = needs_one && -floor <= weight.magnitude();
  }
  if (needs_all) return all_of(helping);
  return needs_one ? any_of(helping) : 0;
}

Literal Circuit::inequality(std::span<const Weighted> sums, const Exact& constant,
                            std::optional<Level> level) {
  Exact floor = constant;
  Exact ceiling = constant;
  std::size_t terms = 0;
  for (const auto& [sum, factor] : sums) {
    const Weighting& own = *weighting(sum);
    terms += own.weights.size();
    floor += factor * (factor.sign() < 0 ? own.ceiling : own.floor);
    ceiling += factor * (factor.sign() < 0 ? own.floor : own.ceiling);
  }
  if (floor.sign() >= 0 || ceiling.sign() < 0) return floor.sign() >= 0 ? kTrue : kFalse;
  if (const Literal simple = sums.size() == 1 ? as_clause(sums.front(), floor, ceiling) : 0; simple != 0)
    return simple;
  return add_weighted(sums, {.constant = constant, .level = std::move(level)}, terms > longest_short());
}

bool Circuit::is_flat_inequality(Literal literal) const {
  return has_long_sum(literal) && weighting(literal) != nullptr &&
         std::ranges::none_of(inputs(literal), [&](Literal sum) { return weighting(sum)->is_nested; });
}

void Circuit::split_at_long_sums(Literal literal, std::vector<Literal>& conjuncts) const {
  if (!is_conjunction(literal) || !has_long_sum(literal)) {
    conjuncts.push_back(literal);
    return;
  }
  for (const Literal input : inputs(literal)) split_at_long_sums(input, conjuncts);
}

Literal Circuit::all_of(std::span<const Literal> literals) {
  scratch_.assign(literals.begin(), literals.end());
  return close_gate();
}

Literal Circuit::any_of(std::span<const Literal> literals) {
  scratch_.clear();
  for (const Literal literal : literals) scratch_.push_back(-literal);
  return -close_gate();
}

}  // namespace credence::repair
