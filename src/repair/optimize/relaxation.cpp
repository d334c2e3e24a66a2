// Two facts hold of every solution, whatever else does.
//
// It has rows of at most one side of each block. So a row's gain is shared out among its blocks, and no block
// can gain more than its best side. Any sharing gives a bound, and moving gain from where a row is chosen to
// where it is not lowers it (dual decomposition).
//
// Where rows are only deleted, it has each row or one that is in conflict with it. So each such neighborhood
// costs at least its cheapest row, as long as no cost is counted twice.

#include "repair/optimize/relaxation.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>
#include <set>
#include <utility>

namespace credence::repair {

namespace {

// Sets of rows, of which a solution has rows of at most one side. A share is a row in one of them.
class SharedGains {
 public:
  SharedGains(const Problem& problem, std::span<const Exact> weights) : weights_(weights) {
    for (const GroundConstraint& constraint : problem.constraints) add_blocks(problem, constraint);
    shares_of_ = Lists<Index>::gather(problem.rows(), [&](auto add) {
      for (Index share = 0; share < rows_.size(); ++share) add(rows_[share], share);
    });
    for (const Row row : rows_)
      gains_.push_back(weights_[row].to_double(0) / static_cast<double>(shares_of_[row].size()));
  }

  Exact ceiling(const base::Budget& budget) {
    constexpr std::size_t kRounds = 40;
    for (std::size_t round = 0; round < kRounds; ++round) {
      budget.check();
      for (Row row = 0; row < shares_of_.size(); ++row) {
        if (shares_of_[row].size() > 1) rebalance(row);
      }
    }
    return exact_value();
  }

 private:
  static constexpr std::size_t kWide = 16;

  struct Block {
    Index first = 0;  // Its sides.
    Index end = 0;
  };

  void add_side(std::span<const Row> side) {
    const std::size_t before = rows_.size();
    for (const Row row : side) {
      if (weights_[row].sign() <= 0) continue;
      rows_.push_back(row);
      side_of_.push_back(static_cast<Index>(block_of_.size()));
    }
    if (rows_.size() > before) block_of_.push_back(static_cast<Index>(blocks_.size()));
  }

  void add_blocks(const Problem& problem, const GroundConstraint& constraint) {
    const auto close = [&] {
      blocks_.push_back({blocks_.empty() ? 0 : blocks_.back().end, static_cast<Index>(block_of_.size())});
    };
    for (Index list = constraint.first; list < constraint.witnesses; ++list) {
      const std::span<const Row> rows = problem.lists[list];
      if (constraint.is_block()) {
        add_side(rows);
      } else if (constraint.witnesses == constraint.end && rows.size() == 2) {
        add_side(rows.first(1));
        add_side(rows.last(1));
        close();
      }
    }
    if (constraint.is_block()) close();
  }

  // The sides' gains in order, so that the best other side is at hand.
  void index_sides() {
    totals_.assign(block_of_.size(), 0);
    for (Index share = 0; share < rows_.size(); ++share) totals_[side_of_[share]] += gains_[share];
    for (Index side = 0; side < totals_.size(); ++side) {
      if (is_wide(block_of_[side])) ranked_[block_of_[side]].emplace(totals_[side], side);
    }
  }

  [[nodiscard]] bool is_wide(Index block) const { return blocks_[block].end - blocks_[block].first > kWide; }

  [[nodiscard]] double best_rival(Index side) const {
    const Index block = block_of_[side];
    if (is_wide(block)) {
      const auto best = ranked_.at(block).rbegin();
      return (best->second == side ? std::next(best) : best)->first;
    }
    double best = 0;
    for (Index other = blocks_[block].first; other < blocks_[block].end; ++other)
      best = other == side ? best : std::max(best, totals_[other]);
    return best;
  }

  // A side can gain for nothing until it draws level with its best rival. What is left over, or lacking, is
  // spread evenly.
  void rebalance(Row row) {
    if (totals_.empty()) index_sides();
    const std::span<const Index> shares = shares_of_[row];
    free_.clear();
    double all_free = 0;
    for (const Index share : shares) {
      const Index side = side_of_[share];
      all_free += free_.emplace_back(std::max(0.0, best_rival(side) - (totals_[side] - gains_[share])));
    }
    const double weight = weights_[row].to_double(0);
    for (std::size_t i = 0; i < shares.size(); ++i) {
      set_gain(shares[i], all_free >= weight
                              ? weight * free_[i] / all_free
                              : free_[i] + ((weight - all_free) / static_cast<double>(shares.size())));
    }
  }

  void set_gain(Index share, double gain) {
    const Index side = side_of_[share];
    const Index block = block_of_[side];
    if (is_wide(block)) ranked_[block].erase({totals_[side], side});
    totals_[side] += gain - std::exchange(gains_[share], gain);
    if (is_wide(block)) ranked_[block].emplace(totals_[side], side);
  }

  // The shares are rounded to whole parts of a row's weight, so that the bound owes nothing to doubles.
  [[nodiscard]] Exact exact_value() const {
    constexpr std::int64_t kParts = 1U << 24U;
    std::vector<Exact> totals(block_of_.size());
    Exact sum;
    for (Row row = 0; row < shares_of_.size(); ++row) {
      if (shares_of_[row].empty()) sum += std::max(weights_[row], Exact()) * kParts;
      std::int64_t left = kParts;
      for (const Index share : shares_of_[row]) {
        const auto wanted = std::llround(gains_[share] / weights_[row].to_double(0) * kParts);
        const std::int64_t parts =
            share == shares_of_[row].back() ? left : std::clamp<std::int64_t>(wanted, 0, left);
        totals[side_of_[share]] += weights_[row] * parts;
        left -= parts;
      }
    }
    for (const Block& block : blocks_) {
      if (block.end > block.first)
        sum += std::ranges::max(std::span(totals).subspan(block.first, block.end - block.first));
    }
    return sum / kParts;
  }

  std::span<const Exact> weights_;
  std::vector<Block> blocks_;
  std::vector<Index> block_of_;  // For each side.
  std::vector<double> totals_;
  std::map<Index, std::set<std::pair<double, Index>>> ranked_;
  std::vector<Row> rows_;  // For each share.
  std::vector<Index> side_of_;
  std::vector<double> gains_;
  Lists<Index> shares_of_;
  std::vector<double> free_;
};

// The row and those in conflict with it. `visit` returns whether to go on.
template <class Visit>
void visit_neighborhood(const Problem& problem, const Occurrences& where, Row row, Visit visit) {
  if (!visit(row)) return;
  for (const Index own : where.lists_of_row[row]) {
    const GroundConstraint& constraint = problem.constraints[where.constraint_of_list[own]];
    const Index end = constraint.is_block() ? constraint.end : own + 1;
    for (Index list = constraint.is_block() ? constraint.first : own; list < end; ++list) {
      if (constraint.is_block() && list == own) continue;
      if (!std::ranges::all_of(problem.lists[list], [&](Row other) { return other == row || visit(other); }))
        return;
    }
  }
}

// The least that the rows of negative weight cost together. Small neighborhoods go first, since they use up
// least.
Exact unavoidable_loss(const Problem& problem, std::span<const Exact> weights, const base::Budget& budget) {
  const Occurrences where(problem);
  std::vector<std::pair<std::size_t, Row>> by_size;
  std::vector<Exact> unused;
  for (Row row = 0; row < problem.rows(); ++row) {
    unused.push_back(std::max(-weights[row], Exact()));
    std::size_t size = 0;
    for (const Index own : where.lists_of_row[row]) {
      const GroundConstraint& constraint = problem.constraints[where.constraint_of_list[own]];
      size += constraint.is_block() ? problem.lists.start(constraint.end) -
                                          problem.lists.start(constraint.first) - problem.lists[own].size()
                                    : 1;
    }
    by_size.emplace_back(size, row);
  }
  std::ranges::sort(by_size);
  Exact loss;
  std::vector<Row> near;
  for (const auto& [size, row] : by_size) {
    budget.check();
    Exact least = unused[row];
    near.clear();
    visit_neighborhood(problem, where, row, [&](Row other) {
      least = std::min(least, unused[near.emplace_back(other)]);
      return least.sign() > 0;
    });
    if (least.sign() == 0) continue;
    std::ranges::sort(near);
    near.erase(std::ranges::unique(near).begin(), near.end());
    for (const Row other : near) unused[other] -= least;
    loss += least;
  }
  return loss;
}

Exact ceiling_of_rows(const Space& space, const Component& component, std::span<const Exact> weights) {
  if (component.searched == nullptr) {
    std::vector<Exact> sums(component.solutions);
    for (Index solution = 0; solution < component.solutions; ++solution) {
      for (Row row = 0; row < component.size; ++row)
        sums[solution] += ((space.presence(component.first + row) >> solution) & 1U) != 0 ? weights[row] : 0;
    }
    return std::ranges::max(sums);
  }
  const Problem& problem = component.searched->problem;
  const Exact gain = SharedGains(problem, weights).ceiling(space.budget());
  return component.searched->only_denies ? gain - unavoidable_loss(problem, weights, space.budget()) : gain;
}

// A conjunction gains no more than one of its rows would.
Literal row_under(const Circuit& circuit, Literal literal) {
  if (!circuit.is_conjunction(literal)) return literal;
  const Literal first = circuit.inputs(literal).front();
  return is_gate(first) ? literal : first;
}

}  // namespace

Exact relaxed_ceiling(const Space& space, const Circuit& circuit, std::span<const Weighted> terms) {
  Exact ceiling;
  std::map<Index, std::vector<Exact>> by_component;
  for (const auto& [whole, weight] : terms) {
    const Literal literal = weight.sign() > 0 ? row_under(circuit, whole) : whole;
    if (is_gate(literal) || is_constant(literal)) {
      ceiling += std::max(weight, Exact());
      continue;
    }
    const Index id = space.component_of(variable_of(literal));
    std::vector<Exact>& weights = by_component[id];
    weights.resize(space.component(id).size);
    weights[variable_of(literal) - space.component(id).first] += literal > 0 ? weight : -weight;
    if (literal < 0) ceiling += weight;
  }
  for (const auto& [id, weights] : by_component)
    ceiling += ceiling_of_rows(space, space.component(id), weights);
  return ceiling;
}

}  // namespace credence::repair
