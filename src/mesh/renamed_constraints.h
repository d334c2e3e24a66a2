// Finds the constraint that a decision was made under, once that has another name or wording. It is the one
// under which the recorded rivals are in conflict, in the way that the decision says.

#pragma once

#include "mesh/recorded_rows.h"

namespace credence::mesh {

// The rows are in the order of `io::rivals_of`. Nothing if no constraint of the peer can be the one.
std::optional<catalog::ConstraintId> renamed_constraint(Schema& schema, catalog::PeerId peer,
                                                        const Decision& decision,
                                                        std::span<const RecordedRow> rivals);

}  // namespace credence::mesh
