// Asks a remote peer over HTTP for the core of one table, or for what explains it.

#pragma once

#include "mesh/network/account_format.h"
#include "mesh/remote_table.h"

namespace credence::mesh {

// Asks the remote peer that owns the table. Returns `known`, which may be null, if that is still current.
std::shared_ptr<const mesh::RemoteTable> request_offer(const catalog::System& system, catalog::TableId table,
                                                       const std::vector<std::string>& path,
                                                       const std::shared_ptr<const mesh::RemoteTable>& known,
                                                       const RequestContext& context);

// The two questions of commands/explain/for_neighbor.h.
RemoteTable request_held_back(const catalog::System& system, catalog::TableId table,
                              const RequestContext& context);
RemoteAccount request_account(const catalog::System& system, catalog::TableId table,
                              std::span<const Value> row, bool present, const RequestContext& context);

}  // namespace credence::mesh
