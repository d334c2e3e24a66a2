// `trust transitively;`: the level for a neighbor that follows from what the peers state of each other.
//
// A chain is a path of statements that visits no peer twice. It implies `same` if every link is `same`, and
// otherwise `more`. A level that was itself inferred is no link.

#pragma once

#include "catalog/system.h"

namespace credence::lang {

// Gives the peer that level. Throws, at the place, if there is no chain or if two chains disagree.
void infer_trust(catalog::System& system, catalog::PeerId peer, catalog::PeerId neighbor,
                 const base::Span& place);

}  // namespace credence::lang
