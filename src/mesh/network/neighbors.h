// Keeps what remote peers have sent, and asks them whether it is still current.

#pragma once

#include <atomic>
#include <mutex>
#include <tuple>

#include "mesh/network/client.h"

namespace credence::mesh {

// The remote tables that a system has been given. Safe from any thread.
class Neighbors {
 public:
  explicit Neighbors(const catalog::System& system) : system_(&system) {}

  // Adds the current version of each table to `offers`, asking for all at once. Throws if any does not come.
  void gather(const planner::RemoteNeeds& needs, const RequestContext& context, mesh::Offers& offers);
  // How often a table was found to have changed, or its peer to have gone or come back.
  [[nodiscard]] std::size_t changes() const { return changes_; }

 private:
  struct Known {
    std::shared_ptr<const mesh::RemoteTable> offered;
    std::string checked_for;        // A query asks once, by however many paths it comes here.
    std::vector<std::string> path;  // Empty unless the table depends on it.
    bool is_down = false;
  };

  std::shared_ptr<const mesh::RemoteTable> current(catalog::TableId table,
                                                   const std::vector<std::string>& path,
                                                   const RequestContext& context);

  const catalog::System* system_;
  std::atomic<std::size_t> changes_ = 0;
  std::mutex mutex_;
  // Under `--cycles cut` a table depends on the path, so the lengths of the paths keep most of those apart.
  std::map<std::tuple<Semantics, catalog::TableId, std::size_t>, Known> known_;
};

// The versions of all the sources behind the offers, added to `sources`. Throws if two versions of one meet.
void merge_sources(const catalog::System& system, const mesh::Offers& offers,
                   std::map<std::string, std::string>& sources);

}  // namespace credence::mesh
