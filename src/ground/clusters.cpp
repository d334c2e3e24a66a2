// The constraints are grounded on every row that a neighbor may have, with every table changeable. The bound
// of any pick lies within that bound, and any match under a pick is a match there. So rows that no instance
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

  void link_instances() {
    for (const repair::Instance& instance : problem_->instances) {
      if (instance.is_group() && instance.end - instance.first < 2) continue;
      std::optional<repair::Row> shared;
      for (repair::Index list = instance.witnesses; list < instance.end; ++list)
        link(problem_->lists[list], shared);
      for (repair::Index list = instance.first; list < instance.witnesses; ++list) {
        std::optional<repair::Row> own = shared;  // Bodies have only their witnesses in common.
        link(problem_->lists[list], instance.is_group() ? shared : own);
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

Clusters find_clusters(Workspace workspace, const std::vector<Offer>& offers,
                       std::span<const OfferedFactor> factors) {
  for (const Offer& offer : offers) {
    for (const auto& [id, table] : offer.tables)
      workspace.tables.at(id).instance = without_literal(table.possible);
  }
  std::set<model::TableId> changeable;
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
    for (const repair::Literal literal : factors[i].literals) factor_of[{factors[i].offer, literal}] = i;
  }
  for (std::size_t offer = 0; offer < offers.size(); ++offer) {
    for (const auto& [id, table] : offers[offer].tables) {
      for (const auto& [row, literal] : table.literals_of(*workspace.engine, clusters.tables[id].numbered)) {
        if (literal != repair::kTrue) linker.link_to_factor(row, factor_of.at({offer, literal}));
      }
    }
  }
  linker.link_instances();
  clusters.of_row = linker.clusters(0, problem.rows());
  clusters.of_factor = linker.clusters(problem.rows(), factors.size());
  return clusters;
}

}  // namespace credence::ground
