#pragma once

#include <mutex>

#include "network/client.h"

namespace credence::network {

// The remote tables that a system has been given. Safe from any thread.
class Neighbors {
 public:
  explicit Neighbors(const model::System& system) : system_(&system) {}

  // Adds the current version of each table to `offers`, asking for all at once. Throws if any does not come.
  void gather(const mesh::RemoteNeeds& needs, const Errand& errand, mesh::Offers& offers);

 private:
  struct Known {
    std::shared_ptr<const mesh::Offered> offered;
    std::string checked_for;  // A query asks once, by however many paths it comes here.
  };

  std::shared_ptr<const mesh::Offered> current(model::TableId table, const std::vector<std::string>& path,
                                               const Errand& errand);

  const model::System* system_;
  std::mutex mutex_;
  std::map<std::pair<Semantics, model::TableId>, Known> known_;
};

// The versions of all the sources behind the offers, added to `sources`. Throws if two versions of one meet.
void merge_sources(const model::System& system, const mesh::Offers& offers,
                   std::map<std::string, std::string>& sources);

}  // namespace credence::network
