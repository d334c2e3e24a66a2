#pragma once

#include <exception>
#include <map>

#include "catalog/system.h"

namespace credence::mesh {

// What a remote peer says of one of its tables.
struct RemoteTable {
  std::string version;
  bool consistent = true;
  std::vector<Column> columns;
  types::SharedColumns core;  // Unless the peer is inconsistent.
  bool disputed = false;
  // For each system behind the core, the version of its own sources.
  std::map<std::string, std::string> sources;
  std::vector<std::string> warnings;
};

using Offers = std::map<catalog::TableId, std::shared_ptr<const RemoteTable>>;

// For each remote table, the needs that lead to it: each a token, a space and words for a person.
using RemoteNeeds = std::map<catalog::TableId, std::vector<std::string>>;

// The question must start again once these tables are among the offers. Nobody waits for a neighbor while
// holding the mesh, since that neighbor may be about to ask back.
struct NeedsNeighbors : std::exception {
  explicit NeedsNeighbors(RemoteNeeds tables) : needs(std::make_shared<RemoteNeeds>(std::move(tables))) {}
  std::shared_ptr<const RemoteNeeds> needs;
};

// What one question knows of the network.
struct NetworkState {
  std::string self;  // Tells this system's tokens from those of others.
  std::vector<std::string> path;
  Offers offers;
};

}  // namespace credence::mesh
