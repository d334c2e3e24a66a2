// Asks a remote peer over HTTP for the core of one table.

#pragma once

#include <chrono>
#include <functional>

#include "credence/semantics.h"
#include "mesh/remote_table.h"

namespace credence::mesh {

using Clock = std::chrono::steady_clock;

// What all the requests of one question have in common.
struct RequestContext {
  std::string id;
  Semantics semantics;
  Clock::time_point deadline;
  std::function<bool()> should_stop;
};

// Asks the remote peer that owns the table. Returns `known`, which may be null, if that is still current.
std::shared_ptr<const mesh::RemoteTable> request_offer(const catalog::System& system, catalog::TableId table,
                                                       const std::vector<std::string>& path,
                                                       const std::shared_ptr<const mesh::RemoteTable>& known,
                                                       const RequestContext& context);

}  // namespace credence::mesh
