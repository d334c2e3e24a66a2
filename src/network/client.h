#pragma once

#include <chrono>
#include <functional>

#include "credence/semantics.h"
#include "mesh/offered.h"

namespace credence::network {

using Clock = std::chrono::steady_clock;

// What all the requests of one question have in common.
struct Errand {
  std::string id;
  Semantics semantics;
  Clock::time_point deadline;
  std::function<bool()> should_stop;
};

// Asks the remote peer that owns the table. Returns `known`, which may be null, if that is still current.
std::shared_ptr<const mesh::Offered> request_offer(const model::System& system, model::TableId table,
                                                   const std::vector<std::string>& path,
                                                   const std::shared_ptr<const mesh::Offered>& known,
                                                   const Errand& errand);

}  // namespace credence::network
