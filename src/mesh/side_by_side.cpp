// Loads and repairs independent groups on several threads. Each has a mesh of its own, and leaves its
// snapshot where this mesh then finds it. Warnings and errors come in the order that one thread would give
// them.

#include <algorithm>
#include <exception>

#include "base/parallel.h"
#include "mesh/mesh.h"

namespace credence::mesh {

// Whether the group needs no other, and leaves the engine no long work, which only this mesh's could be told
// to stop.
bool Repairs::stands_alone(planner::GroupId id) const {
  const planner::Group& group = run_->needs().group(id);
  return !entries_.contains(id) && methods_.at(id).shortcuts.taken().has(base::Shortcut::GroundInMemory) &&
         std::ranges::all_of(group.tables, [&](catalog::TableId table) {
           return run_->system().tables[table].peer == group.peer && !run_->system().tables[table].definition;
         });
}

void Repairs::repair_side_by_side(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  struct Outcome {
    std::vector<Warning> warnings;
    Statistics counts;
    std::exception_ptr error;
  };
  std::vector<planner::GroupId> groups;
  for (const catalog::TableId table : tables) {
    const std::optional<planner::GroupId> id = run_->needs().group_of(peer, table);
    if (id && stands_alone(*id) && std::ranges::count(groups, *id) == 0) groups.push_back(*id);
  }
  const unsigned threads = run_->engine_plan().options.threads_in_use();
  // A server has most snapshots already, and other queries for its threads.
  if (groups.size() < 2 || threads < 2 || schema_->is_long_lived()) return;

  const auto timer = run_->budget().time(base::Stage::Ground);
  std::vector<Outcome> outcomes(groups.size());
  base::parallel_for(groups.size(), threads, [&](std::size_t i) {
    Outcome& outcome = outcomes[i];
    base::Budget own;
    own.stop_with(run_->budget());
    try {
      const std::unique_ptr<engine::Engine> connection = run_->shared().backend->connect(own);
      Run::Own helper = run_->own();
      helper.engine = connection.get();
      helper.budget = &own;
      helper.warn = [&](const Warning& warning) { outcome.warnings.push_back(warning); };
      Run run(run_->shared(), std::move(helper));
      Schema schema(run);
      Mesh mesh(schema, starting_->demand());
      mesh.repairs.methods_ = methods_;
      mesh.repairs.snapshot(groups[i]);
    } catch (...) {
      outcome.error = std::current_exception();
    }
    outcome.counts = own.meter().report();
  });
  Statistics counts = base::Meter().report();
  for (const Outcome& outcome : outcomes) base::add(outcome.counts, counts);
  run_->budget().meter().take_over(counts);
  for (const Outcome& outcome : outcomes) {
    for (const auto& [code, message] : outcome.warnings) run_->warn(code, message);
    if (outcome.error) std::rethrow_exception(outcome.error);
  }
}

}  // namespace credence::mesh
