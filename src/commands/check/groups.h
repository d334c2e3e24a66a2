// Reports on the groups that a `match` makes, since one bad link can join two large ones.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// One for each `match` on the table, in their order. Warns of a group that stands out.
std::vector<MatchReport> report_matches(mesh::Mesh& mesh, catalog::TableId table);

}  // namespace credence::commands
