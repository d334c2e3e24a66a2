// Reads all that a peer's answers may depend on, so that no later change shows in them.

#pragma once

#include "mesh/mesh.h"

namespace credence::api {

// The system keeps the rows of its own sources. This is the rest.
struct Frozen {
  mesh::Offers offers;
  // The tables that could not be read. Reading one later would mix two states, so its error stays.
  std::map<catalog::TableId, Error> unread;
};

std::shared_ptr<const Frozen> freeze(mesh::Mesh& mesh, catalog::PeerId peer, const Call& call);

}  // namespace credence::api
