// Loads and repairs independent groups on several threads. Each has a mesh of its own, and leaves its
// snapshot where this mesh then finds it. Warnings and errors come in the order that one thread would give
// them.

#include <algorithm>
#include <exception>

#include "base/parallel.h"
#include "mesh/mesh.h"

namespace credence::mesh {

// It needs no other group, and leaves the engine no long work, which only this mesh's could be told to stop.
bool Mesh::stands_alone(planner::GroupId id) const {
  const planner::Group& group = needs().group(id);
  return !entries_.contains(id) && methods_.at(id).decisions.taken().has(base::Shortcut::GroundInMemory) &&
         std::ranges::all_of(group.tables, [&](catalog::TableId table) {
           return system_->tables[table].peer == group.peer && !system_->tables[table].definition;
         });
}

void Mesh::repair_side_by_side(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  struct Outcome {
    std::vector<std::string> warnings;
    Statistics counts;
    std::exception_ptr error;
  };
  std::vector<planner::GroupId> groups;
  for (const catalog::TableId table : tables) {
    const std::optional<planner::GroupId> id = needs().group_of(peer, table);
    if (id && stands_alone(*id) && std::ranges::count(groups, *id) == 0) groups.push_back(*id);
  }
  const unsigned threads = engine_plan().options.threads_in_use();
  // A server has most snapshots already, and other queries for its threads.
  if (groups.size() < 2 || threads < 2 || is_long_lived()) return;

  const auto timer = budget().time(base::Stage::Ground);
  std::vector<Outcome> outcomes(groups.size());
  base::parallel_for(groups.size(), threads, [&](std::size_t i) {
    Outcome& outcome = outcomes[i];
    base::Budget own;
    own.stop_with(budget());
    try {
      const std::unique_ptr<engine::Engine> connection = shared_.backend->connect(own);
      Mesh helper(shared_, {semantics(), connection.get(), &own, &network(), own_.databases,
                            [&](const std::string& warning) { outcome.warnings.push_back(warning); }});
      helper.methods_ = methods_;
      helper.columns_read_ = columns_read_;
      helper.shows_variants_ = shows_variants_;
      helper.snapshot(groups[i]);
    } catch (...) {
      outcome.error = std::current_exception();
    }
    outcome.counts = own.meter().report();
  });
  Statistics counts = base::Meter().report();
  for (const Outcome& outcome : outcomes) base::add(outcome.counts, counts);
  budget().meter().take_over(counts);
  for (const Outcome& outcome : outcomes) {
    for (const std::string& warning : outcome.warnings) warn(warning);
    if (outcome.error) std::rethrow_exception(outcome.error);
  }
}

}  // namespace credence::mesh
