// The constraints are grounded on every row that a neighbor may have, with every table changeable. The bound
// of any pick lies within that bound, and any match under a pick is a match there. So rows that no constraint
// and no "says less" links there are repaired independently under every pick, and neither puts the other in
// the bound.
#include "ground/clusters.h"

#include <absl/container/flat_hash_map.h>

#include <set>

#include "ground/group.h"

namespace credence::ground {
namespace {

class Linker {
 public:
  Linker(const repair::Problem& problem, std::size_t factors)
      : problem_(&problem), linked_(problem.rows() + factors), varies_(problem.rows()) {}

  void let_vary(std::size_t first, std::size_t count) {
    std::ranges::fill(std::span(varies_).subspan(first, count), 1);
  }
  void link_to_factor(repair::Row row, std::size_t factor) {
    varies_[row] = 1;
    linked_.join(row, problem_->rows() + static_cast<repair::Index>(factor));
  }

  void link_constraints() {
    for (const repair::GroundConstraint& constraint : problem_->constraints) {
      if (constraint.is_block() && constraint.end - constraint.first < 2) continue;
      std::optional<repair::Row> shared;
      for (repair::Index list = constraint.witnesses; list < constraint.end; ++list)
        link(problem_->lists[list], shared);
      for (repair::Index list = constraint.first; list < constraint.witnesses; ++list) {
        std::optional<repair::Row> own = shared;  // Bodies have only their witnesses in common.
        link(problem_->lists[list], constraint.is_block() ? shared : own);
      }
    }
    for (const auto& [less, more] : problem_->says_less) {
      if (varies_[less] != 0 && varies_[more] != 0) linked_.join(less, more);
    }
  }

  std::vector<repair::Index> clusters(std::size_t first, std::size_t count) {
    std::vector<repair::Index> found(count);
    for (std::size_t i = 0; i < count; ++i) found[i] = linked_.find(static_cast<repair::Index>(first + i));
    return found;
  }

 private:
  void link(std::span<const repair::Row> rows, std::optional<repair::Row>& anchor) {
    for (const repair::Row row : rows) {
      if (varies_[row] == 0) continue;
      linked_.join(anchor.value_or(row), row);
      anchor = row;
    }
  }

  const repair::Problem* problem_;
  repair::Partition linked_;
  std::vector<std::uint8_t> varies_;  // A fixed row that is the same in every pick links nothing.
};

}  // namespace

Clusters find_clusters(Workspace workspace, const std::vector<NeighborSolutions>& neighbors,
                       std::span<const NeighborFactor> factors) {
  for (const NeighborSolutions& neighbor : neighbors) {
    for (const auto& [id, table] : neighbor.tables)
      workspace.tables.at(id).instance = without_literal(table.possible);
  }
  std::set<catalog::TableId> changeable;
  for (auto& [id, table] : workspace.tables) {
    if (std::exchange(table.changeable, true)) changeable.insert(id);
  }
  const repair::Problem problem = ground_by_constraint(workspace, true);

  Clusters clusters;
  Linker linker(problem, factors.size());
  std::size_t first = 0;
  for (const auto& [id, table] : workspace.tables) {
    const std::size_t count = table.deletable.size() + table.insertable.size();
    clusters.tables[id] = {table.numbered, first, count};
    if (changeable.contains(id)) linker.let_vary(first, count);
    first += count;
  }

  absl::flat_hash_map<std::pair<std::size_t, repair::Literal>, std::size_t> factor_of;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    for (const repair::Literal literal : factors[i].literals) factor_of[{factors[i].neighbor, literal}] = i;
  }
  for (std::size_t neighbor = 0; neighbor < neighbors.size(); ++neighbor) {
    for (const auto& [id, table] : neighbors[neighbor].tables) {
      for (const auto& [row, literal] : table.literals_of(*workspace.engine, clusters.tables[id].numbered)) {
        if (literal != repair::kTrue) linker.link_to_factor(row, factor_of.at({neighbor, literal}));
      }
    }
  }
  linker.link_constraints();
  clusters.of_row = linker.clusters(0, problem.rows());
  clusters.of_factor = linker.clusters(problem.rows(), factors.size());
  return clusters;
}

}  // namespace credence::ground
