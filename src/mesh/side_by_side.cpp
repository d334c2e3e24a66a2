// Loads and repairs independent groups on several threads. Each has a mesh of its own, and leaves its
// snapshot where this mesh then finds it. Warnings and errors come in the order that one thread would give
// them.

#include <algorithm>
#include <atomic>
#include <exception>
#include <numeric>

#include "base/finally.h"
#include "base/parallel.h"
#include "mesh/mesh.h"

namespace credence::mesh {

namespace {

std::set<catalog::TableId> tables_read(const Run& run, const planner::GroupPlan& method) {
  std::set<catalog::TableId> tables = run.needs().group(method.id).tables;
  for (const catalog::TableId table : method.left_out.tables) tables.erase(table);
  return tables;
}

}  // namespace

struct Repairs::Outcome {
  std::vector<Warning> warnings;
  Statistics counts;
  std::exception_ptr error;
};

// Whether the group needs no other, and leaves the engine no long work, which only this mesh's could be told
// to stop.
bool Repairs::stands_alone(planner::GroupId id) const {
  const planner::Group& group = run_->needs().group(id);
  return !entries_.contains(id) && methods_.at(id).shortcuts.taken().has(base::Shortcut::GroundInMemory) &&
         std::ranges::all_of(group.tables, [&](catalog::TableId table) {
           return run_->system().tables[table].peer == group.peer && !run_->system().tables[table].definition;
         });
}

// `when_loaded` is called once the tables have been read, or at once if they stay in their files.
void Repairs::repair_apart(planner::GroupId id, Outcome& outcome, const std::function<void()>& when_loaded) {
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
    const std::set<catalog::TableId> tables = tables_read(run, methods_.at(id));
    if (std::ranges::none_of(tables, [&](catalog::TableId table) { return schema.is_large(table); })) {
      for (const catalog::TableId table : tables) mesh.stored.rows(table);
    }
    when_loaded();
    mesh.repairs.snapshot(id);
  } catch (...) {
    outcome.error = std::current_exception();
  }
  outcome.counts = own.meter().report();
}

void Repairs::repair_side_by_side(catalog::PeerId peer, const std::set<catalog::TableId>& tables) {
  std::vector<planner::GroupId> groups;
  for (const catalog::TableId table : tables) {
    const std::optional<planner::GroupId> id = run_->needs().group_of(peer, table);
    if (id && stands_alone(*id) && std::ranges::count(groups, *id) == 0) groups.push_back(*id);
  }
  const unsigned threads = run_->engine_plan().options.threads_in_use();
  // A server has most snapshots already, and other queries for its threads.
  if (groups.size() < 2 || threads < 2 || schema_->is_long_lived()) return;

  const auto timer = run_->budget().time(base::Stage::Ground);
  std::vector<std::uint64_t> bytes(groups.size());
  std::vector<bool> has_only_files(groups.size(), true);
  for (std::size_t i = 0; i < groups.size(); ++i) {
    for (const catalog::TableId table : tables_read(*run_, methods_.at(groups[i]))) {
      const std::uint64_t own = run_->sources().bytes_in_files(table);
      bytes[i] += own;
      if (own == 0) has_only_files[i] = false;
    }
  }
  std::vector<std::size_t> order(groups.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return bytes[i]; });

  // Parsing keeps all threads busy, and grounding only one. So the largest group is loaded first, and the
  // others while it is grounded. No group waits for a database or a pipe.
  const bool only_files = has_only_files[order[0]];
  std::vector<Outcome> outcomes(groups.size());
  std::atomic_flag others_may_start;
  const auto let_others_start = [&] {
    others_may_start.test_and_set();
    others_may_start.notify_all();
  };
  base::parallel_for(groups.size(), threads, [&](std::size_t turn) {
    if (turn > 0 && only_files) others_may_start.wait(false);
    const base::Finally at_the_latest(let_others_start);
    repair_apart(groups[order[turn]], outcomes[order[turn]], let_others_start);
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
