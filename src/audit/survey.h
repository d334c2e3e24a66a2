#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::audit {

// The peer's own tables, and by their owners all that its constraints lead to.
std::map<model::PeerId, std::set<model::TableId>> tables_behind(const model::System& system,
                                                                model::PeerId peer);

PeerState::Kind state_of(mesh::Mesh& mesh, model::PeerId peer, const std::set<model::TableId>& tables);

}  // namespace credence::audit
