// Tells why a `match` has put rows into one group.

#pragma once

#include "commands/common/facts.h"

namespace credence::commands {

// For the account's stored row, and for the rows that its rulings name. It adds nothing if the table has no
// `match`.
void add_links(mesh::Mesh& mesh, catalog::TableId table, Account& account);

}  // namespace credence::commands
