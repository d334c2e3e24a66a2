// `credence verify --models`: which of the models that clingo has printed are solutions. Where constraints
// cycle through an existential variable, the paper calls it necessary to remove those that are not minimal.

#pragma once

#include "commands/verify/verify.h"

namespace credence::commands {

// The output is clingo's text, or its JSON. Throws if it is cut short, or shows anything but the peer's
// tables.
std::vector<Verdict> verify_models(mesh::Mesh& mesh, catalog::PeerId peer, std::string_view output,
                                   const std::string& origin);

}  // namespace credence::commands
