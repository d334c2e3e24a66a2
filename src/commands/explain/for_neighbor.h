// A peer's side of an explanation that a remote neighbor follows into it.

#pragma once

#include "commands/common/facts.h"
#include "mesh/network/account_format.h"

namespace credence::commands {

// The rows of the table that an explanation can speak of and that are not in its core, as an offer whose
// warnings say where following stops. With `only_shown`, just those that a query or a report could show.
mesh::RemoteTable held_back(mesh::Mesh& mesh, catalog::TableId table, bool only_shown);

// Why some solution has the row, or lacks it.
mesh::RemoteAccount account_for_neighbor(mesh::Mesh& mesh, catalog::TableId table,
                                         const std::vector<std::optional<std::string>>& row, bool present);

}  // namespace credence::commands
