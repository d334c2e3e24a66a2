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
    const Entry& entry = *each.second;
    if (std::ranges::none_of(entry.inputs.serials,
                             [&](std::uint64_t serial) { return changed.contains(serial); }))
      return false;
    changed.insert(entry.serial);
    return true;
  };
  for (auto& [semantics, shelf] : shelves_) {
    for (bool more = true; more;) more = std::erase_if(shelf.entries, is_outdated) > 0;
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
  const std::set<catalog::TableId>& tables = needs(semantics).group(group).tables;
  std::shared_ptr<Entry> freed_after_unlocking;
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<Entry>& entry = shelves_[semantics].entries[group];
  if (entry && entry->inputs == inputs) return entry;
  freed_after_unlocking = std::exchange(entry, std::make_shared<Entry>());
  entry->inputs = std::move(inputs);
  for (const catalog::TableId table : tables) entry->cores.try_emplace(table);
  return entry;
}

std::shared_ptr<Snapshots::Attached> Snapshots::attached(Semantics semantics, catalog::TableId table,
                                                         const std::string& version) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<Attached>& attached = shelves_[semantics].remote[table];
  if (!attached || attached->version != version) {
    attached = std::make_shared<Attached>();
    attached->version = version;
  }
  return attached;
}

std::set<std::string> Snapshots::warnings(Semantics semantics) const {
  std::set<std::string> all;
  const std::scoped_lock lock(mutex_);
  if (!shelves_.contains(semantics)) return all;
  for (const auto& [group, entry] : shelves_.at(semantics).entries) {
    if (const Snapshot* made = entry->snapshot.peek())
      all.insert(made->warnings.begin(), made->warnings.end());
  }
  return all;
}

}  // namespace credence::mesh
