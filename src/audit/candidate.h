#pragma once

#include "audit/facts.h"

namespace credence::audit {

using Candidate = std::map<model::TableId, model::Relation>;

// The peer's own tables, and those of its neighborhood that have a file in the folder.
Candidate read_candidate(mesh::Mesh& mesh, model::PeerId peer, const std::string& folder);

}  // namespace credence::audit
