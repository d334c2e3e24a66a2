// Reads the CSV files that `credence verify` is asked about.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

using Proposal = std::map<catalog::TableId, algebra::Relation>;

// The peer's own tables, and those of its neighborhood that have a file in the folder.
Proposal read_proposal(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& folder);

}  // namespace credence::commands
