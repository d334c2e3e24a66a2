// Keeps what remote peers have sent, and asks them whether it is still current.

#pragma once

#include <atomic>
#include <mutex>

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
    std::string checked_for;  // A query asks once, by however many paths it comes here.
    bool is_down = false;
  };

  std::shared_ptr<const mesh::RemoteTable> current(catalog::TableId table,
                                                   const std::vector<std::string>& path,
                                                   const RequestContext& context);

  const catalog::System* system_;
  std::atomic<std::size_t> changes_ = 0;
  std::mutex mutex_;
  std::map<std::pair<Semantics, catalog::TableId>, Known> known_;
};

// The versions of all the sources behind the offers, added to `sources`. Throws if two versions of one meet.
void merge_sources(const catalog::System& system, const mesh::Offers& offers,
                   std::map<std::string, std::string>& sources);

}  // namespace credence::mesh
