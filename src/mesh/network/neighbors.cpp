#include "mesh/network/neighbors.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <utility>

#include "base/parallel.h"

namespace credence::mesh {

std::shared_ptr<const mesh::RemoteTable> Neighbors::current(catalog::TableId table,
                                                            const std::vector<std::string>& path,
                                                            const RequestContext& context) {
  const std::vector<std::string> cut_along =
      context.semantics.cycles == Cycles::Cut ? path : std::vector<std::string>();
  const std::tuple place(context.semantics, table, cut_along.size());
  std::unique_lock lock(mutex_);
  const Known before = known_[place];
  if (before.checked_for == context.id && before.path == cut_along) return before.offered;
  lock.unlock();
  std::shared_ptr<const mesh::RemoteTable> offered;
  try {
    offered = request_offer(*system_, table, path, before.offered, context);
  } catch (const Error& error) {
    lock.lock();
    if (error.kind() == ErrorKind::Unreachable && !std::exchange(known_[place].is_down, true) &&
        before.offered)
      ++changes_;
    throw;
  }
  lock.lock();
  Known& known = known_[place];
  if (known.is_down ||
      (known.offered && known.path == cut_along && known.offered->version != offered->version))
    ++changes_;
  known = {offered, context.id, cut_along};
  return offered;
}

void Neighbors::gather(const planner::RemoteNeeds& needs, const RequestContext& context,
                       mesh::Offers& offers) {
  constexpr unsigned kMostAtOnce = 16;
  const std::vector<std::pair<catalog::TableId, std::vector<std::string>>> list(needs.begin(), needs.end());
  std::vector<std::shared_ptr<const mesh::RemoteTable>> replies(list.size());
  // The first fault stops the other requests, whose own faults then mean nothing.
  std::atomic<bool> failed = false;
  std::exception_ptr fault;
  RequestContext shared = context;
  shared.should_stop = [&] { return failed || context.should_stop(); };
  // Peers of one file would start threads at each step of each path.
  const bool asks_here = std::ranges::any_of(
      list, [&](const auto& each) { return system_->is_asked_here(system_->tables[each.first].peer); });
  base::parallel_for(list.size(), asks_here ? 1 : kMostAtOnce, [&](std::size_t i) {
    try {
      if (!failed) replies[i] = current(list[i].first, list[i].second, shared);
    } catch (...) {
      if (!failed.exchange(true)) fault = std::current_exception();
    }
  });
  if (fault) std::rethrow_exception(fault);
  for (std::size_t i = 0; i < list.size(); ++i) offers[list[i].first] = replies[i];
}

void merge_sources(const catalog::System& system, const mesh::Offers& offers,
                   std::map<std::string, std::string>& sources) {
  for (const auto& [table, offered] : offers) {
    for (const auto& [name, version] : offered->sources) {
      if (sources.try_emplace(name, version).first->second == version) continue;
      throw SourceChanged(ErrorKind::Unreachable, ErrorCode::SourceChanged,
                          fmt::format("a source behind peer '{}' changed while the query ran",
                                      system.peers[system.tables[table].peer].name),
                          "try again");
    }
  }
}

}  // namespace credence::mesh
