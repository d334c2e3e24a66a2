// What a query knows of the peers that run elsewhere.

#pragma once

#include <chrono>
#include <exception>
#include <functional>
#include <map>

#include "catalog/system.h"
#include "credence/call.h"
#include "credence/semantics.h"
#include "planner/needs.h"

namespace credence::mesh {

// What a remote peer says of one of its tables.
struct RemoteTable {
  std::string version;
  bool consistent = true;
  std::vector<Column> columns;
  types::SharedColumns core;  // Unless the peer is inconsistent.
  bool disputed = false;
  // The version of each system file and source behind the core, under a name that all processes share.
  std::map<std::string, std::string> sources;
  std::vector<std::string> warnings;
  // Under `--cycles cut`: the token of the step with which the table would close a cycle. It then has no
  // core, like the table of an inconsistent peer.
  std::string closes_at;
};

using Offers = std::map<catalog::TableId, std::shared_ptr<const RemoteTable>>;

// The question must start again once these tables are among the offers. Nobody waits for a neighbor while
// making a snapshot, since that neighbor may be about to ask back.
struct NeedsNeighbors : std::exception {
  explicit NeedsNeighbors(planner::RemoteNeeds tables)
      : needs(std::make_shared<planner::RemoteNeeds>(std::move(tables))) {}
  std::shared_ptr<const planner::RemoteNeeds> needs;
};

using Clock = std::chrono::steady_clock;

// What all the requests of one question have in common.
struct RequestContext {
  std::string id;
  Semantics semantics;
  Clock::time_point deadline;
  std::function<bool()> should_stop;
  // Asks a peer of the same system file. It takes the table, the path and the version that is known.
  std::function<Offer(catalog::TableId, const std::vector<std::string>&, const std::string&)> ask_here;
};

// What one question knows of the network.
struct NetworkState {
  planner::NeedPath path;
  Offers offers;
  std::optional<RequestContext> context;  // Once it has asked a neighbor.
};

}  // namespace credence::mesh
