// Variable elimination. Each term is a table of its value for each combination of its components' solutions.
// A component is eliminated by adding up the tables that mention it and keeping, for each combination of
// the others, the best of its own solutions. The cost follows the widest table, not the whole product.

#include <algorithm>
#include <bit>
#include <map>
#include <set>
#include <utility>

#include "repair/optimize/optimizer.h"

namespace credence::repair {
namespace {

constexpr std::size_t kLargestTable = 1U << 16U;

// In `values`, the first component of the scope varies fastest.
struct Factor {
  std::vector<Index> scope;
  std::vector<Int128> values;
};

class Eliminator {
 public:
  explicit Eliminator(const Space& space) : space_(&space) {}

  void add(Factor factor) {
    if (factor.scope.empty()) {
      total_ += factor.values.front();
      return;
    }
    const auto [entry, added] = factors_.try_emplace(factor.scope, factor.values);
    for (std::size_t i = 0; !added && i < factor.values.size(); ++i) entry->second[i] += factor.values[i];
    for (const Index component : added ? factor.scope : std::vector<Index>()) {
      queue_.erase({mentions_[component].size(), component});
      mentions_[component].insert(&entry->first);
      queue_.insert({mentions_[component].size(), component});
    }
  }

  // Components that few tables mention go first, which peels a tree from its leaves.
  std::optional<Int128> run() {
    while (!queue_.empty()) {
      space_->budget().check();
      if (!eliminate(queue_.begin()->second)) return std::nullopt;
    }
    return total_;
  }

 private:
  [[nodiscard]] std::size_t choices(Index component) const { return space_->component(component).solutions; }

  std::vector<Factor> take_factors(Index component) {
    std::vector<Factor> taken;
    while (!mentions_[component].empty()) {
      auto node = factors_.extract(**mentions_[component].begin());
      for (const Index other : node.key()) {
        queue_.erase({mentions_[other].size(), other});
        mentions_[other].erase(&node.key());
        if (!mentions_[other].empty()) queue_.insert({mentions_[other].size(), other});
      }
      taken.push_back({std::move(node.key()), std::move(node.mapped())});
    }
    return taken;
  }

  void add_into(const Factor& factor, const std::vector<Index>& scope, std::vector<Int128>& sums) const {
    std::vector<std::size_t> strides(scope.size());
    std::size_t stride = 1;
    for (const Index component : factor.scope) {
      strides[static_cast<std::size_t>(std::ranges::find(scope, component) - scope.begin())] = stride;
      stride *= choices(component);
    }
    std::vector<std::size_t> digits(scope.size());
    std::size_t at = 0;
    for (Int128& sum : sums) {
      sum += factor.values[at];
      for (std::size_t i = 0; i < scope.size(); ++i) {
        at += strides[i];
        if (++digits[i] < choices(scope[i])) break;
        at -= strides[i] * std::exchange(digits[i], 0);
      }
    }
  }

  bool eliminate(Index component) {
    const std::vector<Factor> factors = take_factors(component);
    std::set<Index> others;
    for (const Factor& factor : factors) others.insert(factor.scope.begin(), factor.scope.end());
    others.erase(component);
    std::vector<Index> scope{component};
    std::size_t size = choices(component);
    for (const Index other : others) {
      scope.push_back(other);
      size *= choices(other);
      if (size > kLargestTable) return false;
    }
    std::vector<Int128> sums(size);
    for (const Factor& factor : factors) add_into(factor, scope, sums);
    Factor best{{others.begin(), others.end()}, {}};
    for (std::size_t i = 0; i < size; i += choices(component)) {
      best.values.push_back(std::ranges::max(std::span(sums).subspan(i, choices(component))));
    }
    add(std::move(best));
    return true;
  }

  const Space* space_;
  std::map<std::vector<Index>, std::vector<Int128>> factors_;
  std::map<Index, std::set<const std::vector<Index>*>> mentions_;
  std::set<std::pair<std::size_t, Index>> queue_;
  Int128 total_ = 0;
};

void add_values(const Weighted& term, std::uint64_t first, Simulator& simulator,
                std::vector<Int128>& values) {
  for (std::uint64_t holds = simulator.evaluate(term.literal); holds != 0; holds &= holds - 1) {
    const std::size_t at = first + static_cast<std::size_t>(std::countr_zero(holds));
    if (at < values.size()) values[at] += term.weight;
  }
}

// The terms as one table. Its values are empty if it would be too large.
Factor tabulate(std::span<const Weighted> terms, Supports& supports, Simulator& simulator) {
  std::vector<Literal> literals(terms.size());
  std::ranges::transform(terms, literals.begin(), &Weighted::literal);
  Factor factor{supports.of(literals), {}};
  factor.values.resize(simulator.combinations(factor.scope));
  for (std::uint64_t first = 0; first < factor.values.size(); first += 64) {
    simulator.set_combinations(factor.scope, first);
    for (const Weighted& term : terms) add_values(term, first, simulator, factor.values);
  }
  return factor;
}

}  // namespace

std::optional<Int128> greatest_by_elimination(std::span<const Weighted> terms, const Space& space,
                                              Supports& supports, Simulator& simulator) {
  if (const Factor whole = tabulate(terms, supports, simulator); !whole.values.empty())
    return std::ranges::max(whole.values);
  Eliminator eliminator(space);
  for (const Weighted& term : terms) {
    Factor factor = tabulate({&term, 1}, supports, simulator);
    if (factor.values.empty()) return std::nullopt;
    eliminator.add(std::move(factor));
  }
  return eliminator.run();
}

}  // namespace credence::repair
