// Each term is a table of its value for each combination of its components' solutions. A component is
// eliminated by adding up the tables that mention it and keeping, for each combination of the others, the
// best of its own solutions. The cost follows the widest table, not the whole product.

#include "repair/optimize/elimination.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/container/node_hash_map.h>

#include <algorithm>
#include <bit>
#include <queue>
#include <ranges>
#include <utility>

#include "repair/enumerate/simulator.h"
#include "repair/sat/supports.h"

namespace credence::repair {

namespace {

constexpr std::size_t kLargestTerm = 1U << 14U;
constexpr std::size_t kLargestTable = 1U << 20U;

// In `values`, the first component of the scope varies fastest.
struct Factor {
  std::vector<Index> scope;
  std::vector<Exact> values;
};

using Picks = absl::flat_hash_map<Index, std::size_t>;

std::size_t combination_of(const Space& space, std::span<const Index> scope, const Picks& picks) {
  std::size_t combination = 0;
  for (const Index component : std::views::reverse(scope)) {
    const auto pick = picks.find(component);
    combination =
        (combination * space.component(component).solutions) + (pick == picks.end() ? 0 : pick->second);
  }
  return combination;
}

// Takes a component out of the scope if the values do not depend on it, as when its rivals weigh the same.
bool drop_indifferent(const Space& space, Factor& factor) {
  std::size_t stride = 1;
  for (auto component = factor.scope.begin(); component != factor.scope.end(); ++component) {
    const std::size_t choices = space.component(*component).solutions;
    bool matters = false;
    for (std::size_t i = 0; i < factor.values.size() && !matters; ++i)
      matters = i / stride % choices > 0 && factor.values[i] != factor.values[i - stride];
    if (matters) {
      stride *= choices;
      continue;
    }
    std::vector<Exact> kept;
    for (std::size_t i = 0; i < factor.values.size(); ++i) {
      if (i / stride % choices == 0) kept.push_back(factor.values[i]);
    }
    factor.values = std::move(kept);
    factor.scope.erase(component);
    return true;
  }
  return false;
}

class Eliminator {
 public:
  explicit Eliminator(const Space& space) : space_(&space) {}

  void add(Factor factor) {
    std::vector<Exact>& values = pending_[std::move(factor.scope)];
    values.resize(factor.values.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += factor.values[i];
  }

  // The component with the fewest neighbors goes first, which peels a tree from its leaves.
  std::optional<Picks> run() {
    // The widest first, since what is left of them may cancel out narrower ones.
    while (!pending_.empty()) {
      auto widest = pending_.extract(pending_.begin());
      narrow_or_link({std::move(widest.key()), std::move(widest.mapped())});
    }
    for (const auto& [component, node] : nodes_) queue_.emplace(node.neighbors.size(), component);
    while (!queue_.empty()) {
      const auto [degree, component] = queue_.top();
      queue_.pop();
      const auto node = nodes_.find(component);
      if (node != nodes_.end() && node->second.neighbors.size() == degree && !eliminate(component))
        return std::nullopt;
    }
    Picks picks;
    for (const Step& step : std::views::reverse(steps_)) {
      const std::size_t pick = step.best[combination_of(*space_, step.others, picks)];
      picks[step.component] = pick;
    }
    return picks;
  }

 private:
  struct Node {
    std::vector<std::size_t> factors;
    absl::flat_hash_set<Index> neighbors;
  };
  struct Step {
    Index component = 0;
    std::vector<Index> others;
    std::vector<std::uint8_t> best;  // Its solution for each combination of the others.
  };
  struct WidestFirst {
    bool operator()(const std::vector<Index>& a, const std::vector<Index>& b) const {
      return a.size() != b.size() ? a.size() > b.size() : a < b;
    }
  };

  [[nodiscard]] std::size_t choices(Index component) const { return space_->component(component).solutions; }

  void narrow_or_link(Factor factor) {
    if (drop_indifferent(*space_, factor)) {
      add(std::move(factor));
    } else {
      link(std::move(factor));
    }
  }

  void link(Factor factor) {
    for (const Index component : factor.scope) {
      Node& node = nodes_[component];
      node.factors.push_back(factors_.size());
      node.neighbors.insert(factor.scope.begin(), factor.scope.end());
    }
    factors_.push_back(std::move(factor));
  }

  void add_into(const Factor& factor, const std::vector<Index>& scope, std::vector<Exact>& sums) const {
    std::vector<std::size_t> strides(scope.size());
    std::vector<std::size_t> sizes(scope.size());
    std::ranges::transform(scope, sizes.begin(), [&](Index component) { return choices(component); });
    std::size_t stride = 1;
    for (const Index component : factor.scope) {
      strides[static_cast<std::size_t>(std::ranges::find(scope, component) - scope.begin())] = stride;
      stride *= choices(component);
    }
    std::vector<std::size_t> digits(scope.size());
    std::size_t at = 0;
    for (Exact& sum : sums) {
      sum += factor.values[at];
      for (std::size_t i = 0; i < scope.size(); ++i) {
        at += strides[i];
        if (++digits[i] < sizes[i]) break;
        at -= strides[i] * std::exchange(digits[i], 0);
      }
    }
  }

  bool eliminate(Index component) {
    space_->budget().check();
    Node node = std::move(nodes_.extract(component).mapped());
    node.neighbors.erase(component);
    Step step{component, {node.neighbors.begin(), node.neighbors.end()}, {}};
    std::ranges::sort(step.others);
    std::vector<Index> scope{component};
    std::size_t size = choices(component);
    for (const Index other : step.others) {
      scope.push_back(other);
      size *= choices(other);
      if (size > kLargestTable) return false;
    }
    std::vector<Exact> sums(size);
    for (const std::size_t id : node.factors) {
      const Factor factor = std::exchange(factors_[id], {});
      if (!factor.values.empty()) add_into(factor, scope, sums);
    }
    Factor best{step.others, {}};
    for (std::size_t i = 0; i < size; i += choices(component)) {
      const auto own = std::span(sums).subspan(i, choices(component));
      const auto greatest = std::ranges::max_element(own);
      best.values.push_back(*greatest);
      step.best.push_back(static_cast<std::uint8_t>(greatest - own.begin()));
    }
    link(std::move(best));
    for (const Index other : step.others) {
      nodes_[other].neighbors.erase(component);
      queue_.emplace(nodes_[other].neighbors.size(), other);
    }
    steps_.push_back(std::move(step));
    return true;
  }

  const Space* space_;
  std::map<std::vector<Index>, std::vector<Exact>, WidestFirst> pending_;
  std::vector<Factor> factors_;  // One that has been used is empty.
  absl::node_hash_map<Index, Node> nodes_;
  using Entry = std::pair<std::size_t, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  std::vector<Step> steps_;
};

}  // namespace

Elimination::Elimination(Decider& decider, std::span<const Literal> literals) : space_(&decider.space()) {
  Simulator& simulator = decider.simulator();
  for (std::size_t at = 0; at < literals.size(); ++at) {
    const auto [scope, added] = scopes_.try_emplace(decider.supports().of(literals.subspan(at, 1)));
    if (added)
      scope->second.combinations = simulator.combinations(scope->first, base::threshold(kLargestTerm, 16));
    if (scope->second.combinations == 0) {
      scopes_.clear();
      return;
    }
    scope->second.positions.push_back(at);
  }
  for (auto& [components, scope] : scopes_) {
    space_->budget().check();
    for (std::size_t first = 0; first < scope.combinations; first += 64) {
      simulator.set_combinations(components, first);
      const std::uint64_t used =
          ~std::uint64_t{0} >> (64 - std::min<std::size_t>(64, scope.combinations - first));
      for (const std::size_t at : scope.positions)
        scope.words.push_back(simulator.evaluate(literals[at]) & used);
    }
  }
}

std::optional<Optimum> Elimination::greatest(std::span<const Weighted> terms) const {
  if (scopes_.empty()) return std::nullopt;
  Eliminator eliminator(*space_);
  for (const auto& [components, scope] : scopes_) {
    Factor factor{components, std::vector<Exact>(scope.combinations)};
    for (std::size_t first = 0; first < scope.combinations; first += 64) {
      for (std::size_t i = 0; i < scope.positions.size(); ++i) {
        for (std::uint64_t holds = scope.word(first, i); holds != 0; holds &= holds - 1)
          factor.values[first + static_cast<std::size_t>(std::countr_zero(holds))] +=
              terms[scope.positions[i]].weight;
      }
    }
    eliminator.add(std::move(factor));
  }
  const std::optional<Picks> picks = eliminator.run();
  if (!picks) return std::nullopt;
  Presence truth(terms.size());
  for (const auto& [components, scope] : scopes_) {
    const std::size_t combination = combination_of(*space_, components, *picks);
    for (std::size_t i = 0; i < scope.positions.size(); ++i)
      truth[scope.positions[i]] = (scope.word(combination, i) >> (combination % 64)) & 1U;
  }
  return Optimum{total_of(terms, truth), truth};
}

}  // namespace credence::repair
