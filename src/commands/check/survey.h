// Whether a peer and those behind it are clean, disputed or inconsistent, for the page's graph.

#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::commands {

// The peer's own tables, and by their owners all that its constraints and derived tables lead to.
std::map<catalog::PeerId, std::set<catalog::TableId>> tables_behind(const catalog::System& system,
                                                                    catalog::PeerId peer);

PeerState::Kind state_of(mesh::Mesh& mesh, catalog::PeerId peer, const std::set<catalog::TableId>& tables);

}  // namespace credence::commands
