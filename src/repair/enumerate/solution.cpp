#include "repair/enumerate/solution.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "base/assert.h"
#include "repair/sat/search.h"
#include "repair/sat/supports.h"

namespace credence::repair {

namespace {

// Where rows are only deleted, any set of rows that violates nothing grows into a solution.
class GreedySet {
 public:
  explicit GreedySet(const Problem& problem)
      : problem_(&problem), where_(problem), has_(problem.rows()), sides_(problem.constraints.size()) {}

  // Returns whether it has the row afterwards.
  bool add(Row row) {
    const auto is_violated = [&](Index list) {
      const Index id = where_.constraint_of_list[list];
      if (problem_->constraints[id].is_block()) return sides_[id].value_or(list) != list;
      return std::ranges::all_of(problem_->lists[list],
                                 [&](Row other) { return other == row || has_[other]; });
    };
    if (has_[row] || std::ranges::any_of(where_.lists_of_row[row], is_violated)) return has_[row];
    for (const Index list : where_.lists_of_row[row]) sides_[where_.constraint_of_list[list]] = list;
    return has_[row] = true;
  }

 private:
  const Problem* problem_;
  Occurrences where_;
  std::vector<bool> has_;
  std::vector<std::optional<Index>> sides_;  // For each block, the one that has rows.
};

// Adds literals of rows that together make this one true. Of a disjunction it takes the first part.
bool add_sufficient_rows(const Circuit& circuit, Literal literal, std::vector<Literal>& rows) {
  if (is_constant(literal)) return literal == kTrue;
  if (!is_gate(literal)) {
    rows.push_back(literal);
    return true;
  }
  if (circuit.weighting(literal) != nullptr) return false;
  if (literal < 0) return add_sufficient_rows(circuit, -circuit.inputs(literal).front(), rows);
  return std::ranges::all_of(circuit.inputs(literal),
                             [&](Literal input) { return add_sufficient_rows(circuit, input, rows); });
}

// The rows that are to go come last, so that their rivals keep them out. Nothing if that fails.
std::optional<Presence> grown_around(const Component& component, std::span<const Literal> literals) {
  GreedySet kept(component.searched->problem);
  std::vector<bool> is_to_go(component.size);
  for (const Literal literal : literals) {
    const Row row = variable_of(literal) - component.first;
    if (literal < 0) is_to_go[row] = true;
    if (literal > 0 && !kept.add(row)) return std::nullopt;
  }
  Presence present(component.size);
  for (Row row = 0; row < component.size; ++row) present[row] = !is_to_go[row] && kept.add(row) ? 1 : 0;
  for (Row row = 0; row < component.size; ++row) {
    if (is_to_go[row] && kept.add(row)) return std::nullopt;
  }
  return present;
}

}  // namespace

Solution::Solution(Space& space, const Circuit& circuit, Literal wanted) : space_(&space) {
  if (wanted != kTrue) solve(circuit, wanted, Supports(space, circuit).of({&wanted, 1}));
}

// Loading a large component into a solver takes far longer than one pass over it.
bool Solution::solve_greedily(const Circuit& circuit, Literal wanted, const Component& component) {
  std::vector<Literal> literals;
  if (component.searched == nullptr || !component.searched->denial ||
      component.size < base::threshold(1000, 1) || !add_sufficient_rows(circuit, wanted, literals))
    return false;
  const std::optional<Presence> present = grown_around(component, literals);
  values_.resize(space_->variables());
  for (Row row = 0; present && row < component.size; ++row)
    values_[component.first + row] = (*present)[row] != 0;
  return present.has_value();
}

void Solution::solve(const Circuit& circuit, Literal wanted, std::span<const Index> components) {
  if (components.size() == 1 && solve_greedily(circuit, wanted, space_->component(components.front())))
    return;
  Search search(*space_, circuit);
  if (!search.find({&wanted, 1}, components))
    base::fail_assertion("a solution that is known to exist is found");
  take_from(search, components);
}

void Solution::take_from(Search& search, std::span<const Index> components) {
  values_.resize(space_->variables());
  for (const Index id : components) {
    const Component component = space_->component(id);
    for (Variable each = component.first; each < component.first + component.size; ++each)
      values_[each] = search.is_present(each);
  }
}

namespace {

Presence preferred_among_listed(const Space& space, const Component& component,
                                std::span<const Literal> wishes) {
  std::uint64_t left = ~std::uint64_t{0} >> (64 - component.solutions);
  for (const Literal wish : wishes) {
    const std::uint64_t having = space.presence(variable_of(wish));
    if (const std::uint64_t granting = left & (wish > 0 ? having : ~having); granting != 0) left = granting;
  }
  Presence present(component.size);
  for (Row row = 0; row < component.size; ++row)
    present[row] = (space.presence(component.first + row) >> std::countr_zero(left)) & 1U;
  return present;
}

std::optional<Presence> preferred_greedily(const Component& component, std::span<const Literal> wishes) {
  if (!component.searched->only_denies || !component.searched->problem.costs.empty()) return std::nullopt;
  GreedySet kept(component.searched->problem);
  Presence present(component.size);
  for (const Literal wish : wishes) {
    const Row row = variable_of(wish) - component.first;
    if (wish > 0) present[row] = kept.add(row) ? 1 : 0;
    if (wish < 0 && present[row] == 0 && kept.add(row)) return std::nullopt;
  }
  for (Row row = 0; row < component.size; ++row) present[row] = kept.add(row) ? 1 : 0;
  return present;
}

}  // namespace

// Returns false if it takes a solver.
bool Solution::prefer_in(const Component& component, std::span<const Literal> wishes) {
  const std::optional<Presence> present = component.searched == nullptr
                                              ? preferred_among_listed(*space_, component, wishes)
                                              : preferred_greedily(component, wishes);
  if (!present) return false;
  for (Row row = 0; row < component.size; ++row) values_[component.first + row] = (*present)[row] != 0;
  return true;
}

void Solution::prefer(std::span<const Literal> wishes) {
  values_.resize(space_->variables());
  Supports supports(*space_, space_->circuit());
  const Lists<Index> sets = supports.independent_sets(wishes);
  std::vector<Literal> own;
  for (Index set = 0; set < sets.size(); ++set) {
    own.clear();
    for (const Index at : sets[set]) own.push_back(wishes[at]);
    if (std::ranges::none_of(own, is_gate) &&
        prefer_in(space_->component(space_->component_of(variable_of(own[0]))), own))
      continue;
    const std::vector<Index> components = supports.of(own);
    Search search(*space_, space_->circuit());
    search.find_first(own, components);
    take_from(search, components);
  }
}

bool Solution::is_present(Variable variable) {
  const Index component = space_->component_of(variable);
  values_.resize(space_->variables());
  if (!values_[variable] && space_->component(component).searched != nullptr)
    solve(space_->circuit(), kTrue, {&component, 1});
  return values_[variable].value_or((space_->presence(variable) & 1U) != 0);
}

bool Solution::holds(Literal literal) {
  return space_->circuit().evaluate(literal, [&](Variable variable) { return is_present(variable); });
}

// Where rows are only deleted, keeping one is how others are lost. So each is worth its weight less that of
// its rivals.
std::vector<Literal> wishes_for(const Component& component, std::span<const double> weights) {
  const Problem& problem = component.searched->problem;
  const bool only_denies = component.searched->only_denies;
  std::vector<double> worth(weights.begin(), weights.end());
  const auto weight_of = [&](Index list) {
    return std::accumulate(problem.lists[list].begin(), problem.lists[list].end(), 0.0,
                           [&](double sum, Row row) { return sum + weights[row]; });
  };
  for (const GroundConstraint& constraint :
       only_denies ? problem.constraints : std::span<const GroundConstraint>()) {
    double all = 0;
    for (Index list = constraint.first; list < constraint.end; ++list) all += weight_of(list);
    for (Index list = constraint.first; list < constraint.end; ++list) {
      const double own = weight_of(list);
      for (const Row row : problem.lists[list])
        worth[row] -= constraint.is_block() ? all - own : own - weights[row];
    }
  }
  std::vector<Row> rows(component.size);
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(rows, std::greater(),
                           [&](Row row) { return only_denies ? worth[row] : std::abs(worth[row]); });
  std::vector<Literal> wishes;
  wishes.reserve(rows.size());
  for (const Row row : rows)
    wishes.push_back(literal_of(component.first + row) * (only_denies || worth[row] >= 0 ? 1 : -1));
  return wishes;
}

}  // namespace credence::repair
