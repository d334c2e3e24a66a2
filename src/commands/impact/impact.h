// `explain --impact`: ranks the conflicts by what settling each would do to a query.

#pragma once

#include "credence/disputes.h"
#include "mesh/mesh.h"

namespace credence::commands {

Impact impact(mesh::Mesh& mesh, catalog::PeerId peer, const algebra::Query& compiled, std::size_t limit,
              const std::function<bool(catalog::TableId)>& sees);

}  // namespace credence::commands
