#include "mesh/snapshots.h"

#include <algorithm>
#include <utility>

namespace credence::mesh {

Snapshots::Snapshots(const Snapshots& earlier, std::set<std::uint64_t> changed) : system_(earlier.system_) {
  {
    const std::scoped_lock lock(earlier.mutex_);
    shelves_ = earlier.shelves_;
  }
  // Outdated entries would never be asked for again. They go now only to free their memory.
  const auto is_outdated = [&](const auto& each) {
    const auto& entry = *each.second;
    if (std::ranges::none_of(entry.inputs.serials,
                             [&](std::uint64_t serial) { return changed.contains(serial); }))
      return false;
    changed.insert(entry.serial);
    return true;
  };
  for (auto& [semantics, shelf] : shelves_) {
    for (bool more = true; more;)
      more = std::erase_if(shelf.tables, is_outdated) + std::erase_if(shelf.entries, is_outdated) > 0;
  }
}

const planner::Needs& Snapshots::needs(Semantics semantics) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<const planner::Needs>& needs = shelves_[semantics].needs;
  if (!needs) needs = std::make_shared<const planner::Needs>(*system_, semantics);
  return *needs;
}

std::shared_ptr<Snapshots::Entry> Snapshots::entry(Semantics semantics, planner::GroupId group,
                                                   Inputs inputs) {
  const planner::Group& members = needs(semantics).group(group);
  std::vector<std::shared_ptr<Entry>> freed_after_unlocking;
  const std::scoped_lock lock(mutex_);
  auto& entries = shelves_[semantics].entries;
  auto [each, end] = entries.equal_range(group);
  if (const auto found =
          std::find_if(each, end, [&](const auto& own) { return own.second->inputs == inputs; });
      found != end)
    return found->second;
  while (each != end) {
    const Inputs& own = each->second->inputs;
    const bool stays = own.serials == inputs.serials && own.offers == inputs.offers &&
                       own.decisions == inputs.decisions && own.holding == inputs.holding &&
                       entries.count(group) < base::kMostRecent;
    if (!stays) freed_after_unlocking.push_back(each->second);
    each = stays ? std::next(each) : entries.erase(each);
  }
  const std::shared_ptr<Entry>& entry = entries.emplace(group, std::make_shared<Entry>())->second;
  entry->inputs = std::move(inputs);
  for (const catalog::ConstraintId id : members.constraints) entry->conflicts.try_emplace(id);
  for (const catalog::TableId table : members.tables) {
    entry->cores.try_emplace(table);
    entry->gained.try_emplace(table);
    entry->is_disputed.try_emplace(table);
  }
  return entry;
}

std::shared_ptr<Snapshots::TableEntry> Snapshots::table_entry(Semantics semantics, catalog::TableId table,
                                                              Inputs inputs, Stage stage) {
  std::shared_ptr<TableEntry> freed_after_unlocking;
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<TableEntry>& entry = shelves_[semantics].tables[{table, stage}];
  if (entry && entry->inputs == inputs) return entry;
  freed_after_unlocking = std::exchange(entry, std::make_shared<TableEntry>());
  entry->inputs = std::move(inputs);
  return entry;
}

std::shared_ptr<Snapshots::RivalsEntry> Snapshots::rivals_entry(Semantics semantics,
                                                                catalog::ConstraintId constraint,
                                                                std::span<const algebra::Relation> rows) {
  std::shared_ptr<RivalsEntry> freed_after_unlocking;
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<RivalsEntry>& entry = shelves_[semantics].rivals[constraint];
  if (entry && std::ranges::equal(entry->rows, rows, {}, [](const auto& own) { return own.lock(); }))
    return entry;
  freed_after_unlocking = std::exchange(entry, std::make_shared<RivalsEntry>());
  entry->rows.assign(rows.begin(), rows.end());
  return entry;
}

std::set<Warning> Snapshots::warnings(Semantics semantics) const {
  std::set<Warning> all;
  const std::scoped_lock lock(mutex_);
  if (!shelves_.contains(semantics)) return all;
  for (const auto& [group, entry] : shelves_.at(semantics).entries) {
    if (const Snapshot* made = entry->snapshot.peek())
      all.insert(made->warnings.begin(), made->warnings.end());
  }
  return all;
}

}  // namespace credence::mesh
