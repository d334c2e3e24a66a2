// Gathers the rivals of one conflict into its sides, and tells what deciding for or against each would do.
//
// In general the only way to learn whether `decide` would refuse a choice is to try it, which repairs the
// group again. A choice is refused if no solution is left, if a dropped row could be inserted again, or if
// the kept row is in no solution. The shortcut evident-choices spares the trial where no constraint can
// insert a dropped row, and one of these holds:
//
// - The conflict is a block of the only constraint in its group. Nothing else can then take the kept row
// away,
//   since a decision beats a preference, and a key alone always has a solution.
// - Some solution has the kept row and lacks the dropped ones, and no preference acts on those. It is still
// one
//   afterwards: its change only loses the deletions that the decision has made, and so does any smaller
//   change.

#pragma once

#include "commands/conflicts/listing.h"

namespace credence::commands {

// `dispute` is that of the conflict. It gets at most so many sides.
void add_sides(mesh::Mesh& mesh, const FoundConflict& conflict, std::size_t most, Dispute& dispute);

}  // namespace credence::commands
