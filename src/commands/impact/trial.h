// Finds what a decision would do to a query by making it, in a run of its own that nothing else sees.

#pragma once

#include "commands/conflicts/listing.h"
#include "commands/impact/doubt.h"

namespace credence::commands {

// The total of each measure after the choice. Nothing if `decide` could not record the choice.
std::optional<std::vector<Amount>> doubt_after(mesh::Question& question, const DoubtOf& doubt_of,
                                               const FoundConflict& conflict, const Choice& choice);

}  // namespace credence::commands
