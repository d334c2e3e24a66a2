// Picks multiply, but clusters are independent. So all clusters try their first pick in one round, their
// second in the next, and so on: the rounds are as many as the largest cluster has picks. Each cluster then
// gets a choice among its rounds, and a row is present if it is in the round that its cluster chose.
//
// That fails in two cases, in which all is one cluster. If a round has no solution, it is not known which
// cluster is to blame, and soft trust would give way for all. And values for witnesses come from everywhere.
#include "ground/picks.h"

#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>

#include <array>

#include "ground/clusters.h"
#include "repair/enumerate/factors.h"

namespace credence::ground {
namespace {

constexpr std::size_t kMostPicks = 1024;

void check_picks(std::size_t count) {
  if (count <= kMostPicks) return;
  throw Error(
      ErrorKind::Limit,
      fmt::format("there are more than {} ways to pick from the neighbors' solutions that bear on each other",
                  kMostPicks),
      "--transport cores and --transport all have no such limit");
}

std::vector<NeighborFactor> factors_of(const std::vector<NeighborSolutions>& neighbors) {
  std::vector<NeighborFactor> factors;
  for (std::size_t neighbor = 0; neighbor < neighbors.size(); ++neighbor) {
    std::vector<repair::Literal> literals;
    for (const auto& [id, table] : neighbors[neighbor].tables)
      literals.insert(literals.end(), table.disputed.begin(), table.disputed.end());
    repair::Decider decider(*neighbors[neighbor].space, neighbors[neighbor].space->circuit());
    repair::Factors product(decider, repair::distinct_open(std::move(literals)));
    for (repair::Index i = 0; i < product.sets().size(); ++i) {
      factors.push_back({neighbor, product.literals_in(i), product.list(i, kMostPicks + 1, kMostPicks + 1)});
      check_picks(factors.back().assignments.size());
    }
  }
  return factors;
}

class Rounds {
 public:
  Rounds(const Workspace& workspace, const std::vector<NeighborSolutions>& neighbors,
         const RepairInstance& repair_instance)
      : workspace_(&workspace),
        neighbors_(&neighbors),
        repair_instance_(&repair_instance),
        factors_(factors_of(neighbors)) {}

  // Returns false if it takes one cluster.
  bool run_by_cluster() {
    if (factors_.size() < 2 || !workspace_->shortcuts.has(base::Shortcut::ClusteredPicks)) return false;
    clusters_ = find_clusters(*workspace_, *neighbors_, factors_);
    const std::size_t count = plan();
    for (results_.clear(); results_.size() < count;) {
      if (!run_round(results_.size(), false)) return false;
    }
    return true;
  }

  // Returns false if no pick has a solution.
  bool run_as_one() {
    clusters_ = {.of_factor = std::vector<repair::Index>(factors_.size())};
    results_.clear();
    for (std::size_t round = 0, count = plan(); round < count; ++round) run_round(round, true);
    picks_[0] = results_.size();
    if (results_.size() > 1) number_results();
    return !results_.empty();
  }

  RepairedTables combine(repair::Space& space) {
    if (results_.size() == 1) return std::move(results_.front());
    std::map<repair::Index, std::vector<repair::Literal>> choices;
    for (const auto& [cluster, picks] : picks_)
      choices[cluster] = space.add_choice(static_cast<repair::Index>(picks));
    RepairedTables combined;
    for (const auto& [id, table] : clusters_.tables) {
      const algebra::Relation none =
          workspace_->engine->upload(types::Batch(workspace_->tables.at(id).types));
      combined[id] = RepairedTable::unchanged(none).with(
          *workspace_->engine, table.numbered, literals_for(id, choices, space.circuit()), table.first);
      combined[id].is_set = true;
    }
    return combined;
  }

 private:
  // Returns the number of rounds.
  std::size_t plan() {
    picks_.clear();
    strides_.clear();
    std::size_t rounds = 1;
    for (std::size_t i = 0; i < factors_.size(); ++i) {
      std::size_t& picks = picks_.try_emplace(clusters_.of_factor[i], 1).first->second;
      strides_.push_back(std::exchange(picks, picks * factors_[i].assignments.size()));
      check_picks(picks);
      rounds = std::max(rounds, picks);
    }
    return rounds;
  }

  bool run_round(std::size_t round, bool last_resort) {
    std::vector<absl::flat_hash_set<repair::Literal>> holding(neighbors_->size());
    for (std::size_t i = 0; i < factors_.size(); ++i) {
      const auto& [neighbor, literals, assignments] = factors_[i];
      for (std::size_t j = 0; j < literals.size(); ++j) {
        if (assignments[round / strides_[i] % assignments.size()][j] != 0)
          holding[neighbor].insert(literals[j]);
      }
    }
    Workspace picked = *workspace_;
    for (std::size_t neighbor = 0; neighbor < neighbors_->size(); ++neighbor) {
      for (const auto& [id, table] : (*neighbors_)[neighbor].tables) {
        picked.tables.at(id).instance = picked.engine->keep(table.rows_where(
            *picked.engine, [&](repair::Literal each) { return holding[neighbor].contains(each); }));
      }
    }
    std::optional<RepairedTables> result = (*repair_instance_)(picked, last_resort);
    if (!result) return false;
    for (const auto& [id, table] : picked.tables)
      result->try_emplace(id, RepairedTable::unchanged(table.instance));
    results_.push_back(std::move(*result));
    return true;
  }

  void number_results() {
    engine::Engine& engine = *workspace_->engine;
    for (const auto& [id, table] : workspace_->tables) {
      RowSet all;
      for (const RepairedTables& result : results_) all.add(engine, without_literal(result.at(id).possible));
      const std::size_t first = clusters_.of_row.size();
      clusters_.tables[id] = {all.empty() ? nullptr : engine.store(algebra::numbered(all.rows(), first)),
                              first, all.size()};
      clusters_.of_row.resize(first + all.size());
    }
  }

  std::vector<repair::Literal> literals_for(
      catalog::TableId id, const std::map<repair::Index, std::vector<repair::Literal>>& choices,
      repair::Circuit& circuit) {
    const Clusters::Table& table = clusters_.tables.at(id);
    const std::vector<repair::Literal> no_choice{repair::kTrue};
    const auto choice_of = [&](std::size_t row) -> const auto& {
      const auto found = choices.find(clusters_.of_row[row]);
      return found == choices.end() ? no_choice : found->second;
    };
    std::vector<std::vector<repair::Literal>> assignments(table.count);
    for (std::size_t round = 0; round < results_.size(); ++round) {
      for (const auto& [row, literal] :
           results_[round].at(id).literals_of(*workspace_->engine, table.numbered)) {
        assignments[row - table.first].resize(choice_of(row).size(), repair::kFalse);
        if (round < choice_of(row).size()) assignments[row - table.first][round] = literal;
      }
    }
    std::vector<repair::Literal> literals(table.count, repair::kTrue);
    for (std::size_t i = 0; i < table.count; ++i) {
      const std::vector<repair::Literal>& choice = choice_of(table.first + i);
      if (std::ranges::count(assignments[i], repair::kTrue) == std::ssize(choice)) continue;
      for (std::size_t round = 0; round < assignments[i].size(); ++round)
        assignments[i][round] = circuit.all_of(std::array{choice[round], assignments[i][round]});
      literals[i] = circuit.any_of(assignments[i]);
    }
    return literals;
  }

  const Workspace* workspace_;
  const std::vector<NeighborSolutions>* neighbors_;
  const RepairInstance* repair_instance_;
  std::vector<NeighborFactor> factors_;
  Clusters clusters_;
  std::map<repair::Index, std::size_t> picks_;  // For each cluster with a factor.
  std::vector<std::size_t> strides_;            // In round r, factor i takes assignment (r / stride) % size.
  std::vector<RepairedTables> results_;
};

}  // namespace

std::optional<RepairedTables> repair_each_pick(const Workspace& workspace,
                                               const std::vector<NeighborSolutions>& neighbors,
                                               const RepairInstance& repair_instance, repair::Space& space) {
  const auto timer = space.budget().time(base::Stage::Ground);
  Rounds rounds(workspace, neighbors, repair_instance);
  if (!space.budget().meter().count(base::Shortcut::ClusteredPicks, rounds.run_by_cluster()) &&
      !rounds.run_as_one())
    return std::nullopt;
  return rounds.combine(space);
}

}  // namespace credence::ground
